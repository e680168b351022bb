"""What `hstobit fit` says about one fit, on its HTML page and in the terminal.

`gathering` makes an `analysis.Analysis` of the fit. From that, `page` assembles the page, and
`terminal` the printed account. The other modules each write a part:

    findings.py   what was found, in sentences
    verdicts.py   the checks, and the doubts among them
    reading.py    what decided the rows' censoring, and at which limits
    estimates.py  the tables of estimates, and notes.py the sentences that go with them
    model.py      the likelihood and how it was fitted; priors.py has the samplers' priors
    figures.py    the plots; residuals.py draws those of the residuals
    methods.py    a paragraph to paste into a paper, and the works that it cites

These terms recur:

term
    A column of the design matrix. A categorical column of the file gives several.
summary
    A fit's table of estimates. It has a row for the intercept, for each term's coefficient, and
    then for σ and any other parameters.
latent
    Before censoring.
logged
    Said of a response whose logarithm was fitted.
exempt
    Said of a term that `--unshrunk` spared from the prior's shrinkage or from the penalty.
unshrunk
    Said of the estimates that maximum likelihood gives on the same rows.
"""
