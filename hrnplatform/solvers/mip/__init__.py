"""The outside solvers: HiGHS, SCIP and CBC."""
