"""From a file's bytes to a table of raw cells, with its header found and the rows that are not data set aside."""
