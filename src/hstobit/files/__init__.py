"""Read a user's file, in three steps.

1. `formats` turns the file's bytes into a table of raw cells.
2. `cells` turns a cell into a number, a date or a mark of censoring.
3. `dataset` turns the table into a design matrix and a censored response. Start reading at
   `dataset/reading.py`.

No guess may change a number. What the file settles is done, and said in a *note*. What it does
not settle is refused, and the error names the flag for each possible reading. Such a flag ends
its sentence without a full stop, so that the user can paste it.
"""
