"""Lower bounds, and proofs that a solution is optimal. Resources are left out, which only lowers them."""
