"""The Lagrangian bound that relaxes the partition into rings."""
