"""Arrays in, draws out. docs/samplers.md derives every move."""
