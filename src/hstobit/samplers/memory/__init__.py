"""The arrays that kernels read and change: the posterior, a chain's state, and scratch space."""
