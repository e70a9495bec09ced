"""Work in a process of its own, which can be killed at any moment and dies with its parent."""
