"""The exact likelihood, and the tests that accept or refuse a move on it."""
