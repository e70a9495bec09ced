"""Local search: simulated annealing, compiled by Numba, one walk per core."""
