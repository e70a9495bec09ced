"""Cells and headers in; workbooks, CSV and JSON out."""
