"""The Lagrangian bound in which each site solves a subproblem of its own."""
