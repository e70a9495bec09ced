"""A case, in and out: a workbook, a folder of CSV files, or a public benchmark file."""
