"""Runs tasks in processes of their own, with a hard stop, on this machine or on a cluster."""
