"""An exact method for up to 16 sites, by dynamic programming over sets. It needs no linear program."""
