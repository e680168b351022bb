"""The MCMC samplers of the Tobit posterior. docs/samplers.md gives the mathematics.

Read it from the top:

    model.py      the posterior: data, prior and noise
    chain.py      one chain: its warm-up, then its draws
    driver.py     all the chains of one fit
    length.py     running chains on until they have mixed
    cautions.py   warnings about a chain's arithmetic
    cycles.py     the fast sampler's outer loop; gibbs.py is the sampler of the paper, Mai (2025)
    sweep.py      its inner loop, which calls the moves in turn
    moves/        the moves
    weighing/     the exact likelihood, and the tests on it
    warmup/       the start of a chain, and the choice of moves and of how often each is made
    memory/       the arrays that all of these work on

Its notation:

    β, σ       The coefficients, and the scale of the noise.
    d_j        The prior variance of β_j. Under the horseshoe it is τ²λ_j².
    τ, θ       The prior's global scale, and its probability that a coefficient is not 0.
    z, r       The latent response, and the residual z − Xβ.
    α          The power to which the likelihood is raised.
    ν          The degrees of freedom of Student t noise.
    u_g, γ     The effect of group g, and the sd of those effects.
    p, m       The number of coefficients, and the number of rows as they are stored.

Its own words:

    kernel     A function that Numba compiles.
    shrunk     Under the sparse prior. An *unshrunk* coefficient has a fixed normal prior instead.
    sweep      One move of everything, in single precision. Each move in it is a *stage*.
    cycle      Some sweeps, and then one test of their result in double precision.
    scan       The stage that visits the coefficients one at a time.
    route      The order of those visits, with what the scan needs to know of each column.
    plan       All of a coefficient's move that can be worked out before the scan reaches it.
    surrogate  At a power below 1, the nearby model whose conditionals are conjugate. The *weight*
               corrects for it.
    tilt       The linear part of the log weight, which is moved into the surrogate so that fewer
               moves are refused.
    collapsed  With the latent response z integrated out. The opposite is *augmented*.

Numba may reorder the arithmetic of a vector kernel, and of any kernel that is first compiled for a
call from one. So rearranging an expression or the order of calls can change a seeded chain.
"""
