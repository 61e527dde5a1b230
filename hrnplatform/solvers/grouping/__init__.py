"""What the two families of non-ring groups share: rules, layouts, integer programs and their solvers."""
