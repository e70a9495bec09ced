"""The earliest date for a new order."""
