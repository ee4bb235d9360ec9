"""The Bayesian sampler of additive DAGs behind `infer` and the study's method `posterior`.

docs/model.md has the equations, and the docstrings here use its notation:

    n, d     rows and variables
    n*       the rows that the data count for
    F        a variable's *family*: its parents, each with a kind of function, and its shifted rows
    t        a *term*: one such parent or one such row
    p(F)     the number of columns in the family's regression
    R(F)     the share of the response's sum of squares that those columns leave unexplained
    m(F)     the family's evidence, or marginal likelihood
    B(t|F)   the Bayes factor m(F + t) / m(F)

Read the files in this order:

    state.py        the records that a chain reads and keeps
    features.py     the data as vectors; candidates.py picks the pairs to try, and chain_data.py is one chain's copy
    regression.py   R(F + t) for every term at once; scores.py turns that into B(t|F); odds.py remembers it
    priors.py       the priors, which each chain learns
    moves/          one file for each move, and the sweep that makes them
    chains.py       one chain, from its warm-up to its last draw
    posterior.py    several chains, and how their draws become probabilities; marriages.py joins the parents of a child
    diagnostics.py  whether the chains agree; effort.py says how long they run if they do not
    tables.py       those stages in turn, for a table that may have gaps (gaps.py)

Categories, directions and what the user knows add these:

    categories.py   a category as a block of features; block_scores.py gives B(t|F) for those
    knowledge.py    which edges can be; givens.py adds the columns of lags and experiments
    directions.py   how far a drawn direction may be believed; spreads.py is one of its tests

Dependent rows and hidden causes add these:

    rows.py         the rows' times and subjects; filters.py makes such rows independent
    residuals.py    what a drawn DAG leaves unexplained, from which the next four learn
    dependence.py   each variable's filter; seasons.py, shared seasons; worth.py, what the rows are worth
    factors.py      hidden factors, which a chain draws in turn with its DAG
    corrections.py  the pilot chains that settle all of that before the main ones run
    noise.py        what the checks, effects and curves need to know of it
"""
