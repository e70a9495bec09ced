"""One module per command, each with a `command` function and the `PANEL` it has in the help."""
