"""The solvers: `solve.solve`, then one folder for each family of designs."""
