"""From a table to a design matrix and a censored response."""
