"""The second stage. `fit(X, bounds, rng, **options)` gives estimates, which are stored."""
