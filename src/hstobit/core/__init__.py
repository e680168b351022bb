"""What the numerical code stands on: array types, compilation, inner loops and random numbers. None of it is Tobit."""
