"""Which engine runs when, and for how long."""
