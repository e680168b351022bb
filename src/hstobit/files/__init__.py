"""Reading a user's file, in three steps: `formats` (bytes to a table), `cells` (cells to values) and `dataset` (a table
to a design and a censored response).

No guess may change a number. What the file settles is done, and said. What it does not settle is refused, with the flag
for each reading.
"""
