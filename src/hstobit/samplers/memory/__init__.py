"""The arrays that kernels read and change: the posterior laid out, the point of a chain, and scratch space."""
