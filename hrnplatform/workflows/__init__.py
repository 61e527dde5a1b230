"""Steps that span files, solvers and the store."""
