"""The private Neo4j server: its jars, its settings, and its life from start to stop."""
