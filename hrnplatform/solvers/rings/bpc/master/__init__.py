"""The restricted master problem: its columns, rows, linear program and duals."""
