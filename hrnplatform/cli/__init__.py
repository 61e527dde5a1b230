"""The `hrn` command."""
