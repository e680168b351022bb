"""The sampler's moves, one file for each kind.

Every move leaves invariant either the posterior or its *surrogate*: the nearby conjugate model that
is sampled, and then corrected for, when the likelihood is raised to a power below 1.

Many moves are *over-relaxed*, by Adler's rule x′ = m + ρ(x − m) + √(1 − ρ²)·s·ε with ε ~ N(0, 1).
That is reversible for N(m, s²). With ρ = 0 it is a Gibbs draw, and with ρ near −1 it stops the
random walk that data augmentation otherwise makes.
"""
