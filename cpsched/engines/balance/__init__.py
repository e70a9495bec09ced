"""Step 1 for any linear solver: a constructed start, one model, and its objectives in turn."""
