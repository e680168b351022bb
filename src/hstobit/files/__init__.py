"""Read a user's file, in three steps.

1. `formats` turns the file's bytes into a table of raw cells.
2. `cells` turns a cell into a number, a date, or a mark of censoring such as <0.5.
3. `dataset` turns the table into a design matrix and a censored response. Start reading at
   `dataset/reading.py`.

No guess may change a number. Where the file itself shows how it is to be read, a *note* tells the
user what was understood. An ambiguous file is refused, and the error names the command-line flag
for each possible reading. No full stop follows such a flag, so that the user can paste it.
"""
