"""Arrays in, posterior draws out. docs/samplers.md gives the mathematics.

Read it from the top:

    model.py      the posterior: data, prior and noise
    chain.py      one chain: its warm-up, then its draws. length.py runs it on, and cautions.py checks its arithmetic.
    cycles.py     the fast sampler's outer loop; gibbs.py is the paper's sampler
    sweep.py      its inner loop, which calls the moves in turn
    moves/        the moves
    weighing/     the exact likelihood, and the tests on it
    warmup/       the choice of moves, and of how often each is made
    memory/       the arrays that all of these work on

Its own words:

    sweep      One move of everything, in single precision. Each move in it is a *stage*.
    cycle      Some sweeps, and then one test of their result in double precision.
    scan       The stage that visits the coefficients one at a time.
    route      The order of those visits, with what the scan needs to know of each column.
    offer      A proposal of a new prior variance for one coefficient.
    reach      The scale of a horseshoe's offers to a coefficient, which warm-up sets to about its size.
    plan       All of a coefficient's move that can be worked out before the scan reaches it.
    surrogate  At a power below 1, the nearby model whose conditionals are conjugate. The *weight* corrects for it.
    tilt       The linear part of the log weight, which is moved into the surrogate so that fewer moves are refused.
    collapsed  With the latent response z integrated out. The opposite is *augmented*.
"""
