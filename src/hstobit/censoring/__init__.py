"""A censored response, held as (lower, upper) bounds for each row, and what follows from it.

The *latent* response y* is what would have been seen with no censoring. A *limit* is a value
beyond which it cannot be seen, and the *recorded* response is y = clip(y*, left, right).

bounds       The bounds, and the checks that they are intervals
review       Bounds from values and limits, and warnings of censoring that looks wrong
snapping     Values that are a limit, written at another precision
piles        Whether values pile up at one end, as they do at a limit
likelihood   The normal likelihood and its derivatives, accurate in the far tails
predictive   What a normal latent response implies for the recorded one
student      The likelihood and the predictions for Student t noise
parameters   A fit's parameters, and their predictions for any rows
truncated    Draws from a truncated normal or t
separation   Directions in which the data bound the coefficients on one side only
wild         Responses that normal noise cannot explain
"""
