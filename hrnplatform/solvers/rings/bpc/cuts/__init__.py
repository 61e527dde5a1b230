"""Valid inequalities of the master, and their separation."""
