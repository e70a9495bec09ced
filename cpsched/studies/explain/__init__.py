"""Why orders are late: the requirements that conflict, and the smallest fixes."""
