"""The third stage. `metric(fit, data)` gives a number for each stored fit, and those are summarised."""
