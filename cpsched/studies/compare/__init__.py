"""Fair comparisons of solvers: the same lines, jobs, map, cores and time for every arm."""
