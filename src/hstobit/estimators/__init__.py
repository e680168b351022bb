"""scikit-learn classes over the samplers and solvers."""
