"""Plans again from a later moment, keeping to the old plan where it can."""
