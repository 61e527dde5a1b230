"""The simulated annealing of Kshirsagar, Kaza and Rajan, which minimises link cost."""
