"""The pricing problem: rings of negative reduced cost, by tabu search and by enumeration."""
