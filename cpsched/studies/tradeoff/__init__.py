"""Setup time against delivery and cost."""
