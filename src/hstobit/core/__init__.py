"""What the numerical code stands on: array types, compilation, inner loops and random numbers.

Nothing here knows of censoring or of the Tobit model.
"""
