"""The checks behind `model.check`, which say when a model is wrong for its data.

A check ends in a *finding*. A finding that something is wrong is a *doubt*. docs/checks.md gives
each check's method, and how often it is right.

`table.py` runs them all on a `Case`: a fit together with its rows.

Most checks use a *working model*, which is a regression on the same rows by maximum likelihood
(`working.py`). It does not depend on the estimator, so one test serves them all. A *suspect* is the
working model with one thing added, such as a column's square. `comparison.py` says whether it fits
better than chance allows. `curvature.py`, `spread.py`, `shape.py` and `influence.py` propose the
suspects, and `search.py` chooses among them.

`shrinkage.py` compares the fit with the working model. `groups.py`, `together.py` and `mixing.py`
look at the fit itself, as do `discounted.py` and `heavy_row.py`, which are parts of `influence`.
"""
