"""Scenarios side by side: their file, their runs, the breaking point and the page."""
