"""Local search: simulated annealing, compiled by Numba, one walk per core."""

from cpsched.engines.search.rounds import Search

__all__ = ["Search"]
