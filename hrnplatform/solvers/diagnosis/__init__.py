"""Why no design exists, in the planner's terms: `quick.refute` before a solve, `explain.explain` after."""
