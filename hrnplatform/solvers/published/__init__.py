"""The papers' own methods for rings: branch-and-price and the joint model on CBC, and annealing."""
