"""The two-phase method of Thomadsen and Clausen (2002)."""
