"""A solver at work on one part of a solution after another, for problems too large for one model."""
