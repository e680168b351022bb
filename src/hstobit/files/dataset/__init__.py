"""Turn a table of raw cells into a design matrix and a censored response."""
