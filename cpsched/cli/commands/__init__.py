"""One module for each command, with a function `command`. `app.PANELS` lists them."""
