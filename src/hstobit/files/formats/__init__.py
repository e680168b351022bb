"""Turn a file's bytes into a table of raw cells.

`detection` tells the file's kind and calls its reader. Text files and workbooks are laid out by
people, so `layout` then finds their header, and `extra_rows` sets aside the rows that are not data.
"""
