"""Other libraries' solvers, for `benchmark` to compare with."""
