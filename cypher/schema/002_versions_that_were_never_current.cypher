// Format 2: a design can bring a version that does not become current, so the current one need not be
// the last. No stored data changes. The number keeps out earlier releases, which would give their next
// version a number that is taken.
