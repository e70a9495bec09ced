"""Lower bounds, and proofs that a solution is optimal. Crew rules are left out, which only lowers them."""
