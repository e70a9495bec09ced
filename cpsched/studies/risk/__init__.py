"""How likely a plan is to hold."""
