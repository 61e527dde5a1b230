"""Rows and columns: delimited text, workbooks, and the attributes of maps and graphs."""
