"""The planning board: a local page on which a planner solves, moves and pins jobs."""
