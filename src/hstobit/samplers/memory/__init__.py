"""The arrays that compiled code works on: the posterior, a chain's state, and scratch space."""
