"""A design under search: its arrays, edits, running sums and cost."""
