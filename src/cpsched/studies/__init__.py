"""Callers of the planner."""
