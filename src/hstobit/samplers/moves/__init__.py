"""One file for each kind of move. Every move leaves the posterior, or its surrogate, invariant."""
