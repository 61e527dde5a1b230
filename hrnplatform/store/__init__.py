"""Neo4j: the private server, and networks, designs and candidate rings as a graph."""
