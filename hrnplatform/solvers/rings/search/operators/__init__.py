"""The moves of the search: ruin, recreate and 2-opt."""
