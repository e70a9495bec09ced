"""Our engines and others, held against known figures."""
