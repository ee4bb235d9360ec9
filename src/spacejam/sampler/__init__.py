"""The Bayesian sampler of additive DAGs behind `infer` and the study's method `posterior`.

`run.py` leads. It runs stages (`stage.py`) of several chains (`chain.py`), until `diagnostics.py` finds that they
agree. docs/model.md has the equations, and the docstrings here use its notation:

    n, d     rows and variables
    n*       the effective sample size
    F        a variable's *family*: its parents, each in one basis, and its mean-shift outliers
    t        a *term*: one such parent or one such outlier
    p(F)     the number of columns in the family's regression
    R(F)     the share of the response's sum of squares that those columns leave unexplained
    m(F)     the family's marginal likelihood
    m'(P)    the rich marginal likelihood of its parents P, which is added to that
    B(t|F)   the Bayes factor m(F + t) / m(F)
"""
