"""Turn a file's bytes into a table of raw cells.

`detection` tells the file's kind and calls its reader. Text files and workbooks are laid out by
people, so `header` finds their header, `extra_rows` finds the rows that are not data, and `layout`
builds the table from the rest.
"""
