// Format 1: networks, their versions, designs and candidate rings, as docs/graph.md draws them.
// Each rule names a label of our own, so that none binds other people's :Site or :Network nodes.

// Networks and designs share one namespace.
CREATE CONSTRAINT hrn_key IF NOT EXISTS FOR (n:_Hrn) REQUIRE n.hrn_key IS UNIQUE;

// Writers of one network take turns, by creating the same node in transactions that they never commit.
CREATE CONSTRAINT hrn_lock IF NOT EXISTS FOR (n:_HrnLock) REQUIRE n.network IS UNIQUE;
