"""One file for each kind of move. Every move leaves the posterior, or its surrogate, invariant.

Many moves are *over-relaxed*, by Adler's rule x′ = m + ρ(x − m) + √(1 − ρ²)·s·ε with ε ~ N(0, 1).
That is reversible for N(m, s²). With ρ = 0 it is a Gibbs draw, and with ρ near −1 it stops the
random walk that data augmentation otherwise makes.
"""
