"""What to run: the config, checked and expanded into scenarios, methods and measures."""
