"""The worlds with the columns and keywords that a user would add, and tables with no edge."""

import numpy as np
import pandas as pd
from worlds import propagate, random_dag, standardised, world


def uneven_subjects(seed, n=300, d=30, edges=30):
    """Subjects of 1 to about 40 rows, which stand in no order."""
    rng = np.random.default_rng([seed, 1])
    subject = rng.choice(40, n, p=rng.dirichlet(np.ones(40)))
    dag = random_dag(rng, d, edges)
    noise = 0.7 * rng.standard_normal((n, d)) + 0.7 * rng.standard_normal((40, d))[subject]
    table = pd.DataFrame(standardised(propagate(rng, dag, noise)), columns=[f"x{j}" for j in range(d)])
    return table, dag, {"subject": subject}


def with_flag(name, flag, seed, **sizes):
    """A world's table with its DAG, and the keywords of `infer` for that flag."""
    table, dag, known = uneven_subjects(seed, **sizes) if name == "uneven_subjects" else world(name, seed, **sizes)
    if flag == "subject":
        subject = known.get("subject", np.arange(len(table)) // 10)
        return table.assign(person=[f"p{number}" for number in subject]), dag, {"subject": "person"}
    return table, dag, {"time": True} if flag == "time" else {"hidden": "auto"}


def true_and_false(network, dag):
    joined = {frozenset((f"x{j}", f"x{k}")) for j, k in np.argwhere(dag)}
    true = len(joined & set(map(frozenset, network.graph.edges)))
    return true, len(network.edges) - true


def from_other_people(table, people, seed):
    """Give each person another's rows in each column, repeated or cut to fit. Any edge is then false."""
    rng = np.random.default_rng(seed)
    rows = [np.flatnonzero(people == person) for person in people.unique()]
    null = np.empty(table.shape)
    for k, column in enumerate(table.to_numpy().T):
        for own, donor in zip(rows, rng.permutation(len(rows)), strict=True):
            null[own, k] = np.resize(rng.permutation(column[rows[donor]]), len(own))
    return pd.DataFrame(null, columns=table.columns).assign(subject=people.to_numpy())


def one_wild_row(rng, size):
    data = rng.normal(size=size)
    data[0] = rng.uniform(50, 100, size[1])
    return data


INDEPENDENT = {
    "Gaussian": lambda rng, size: rng.normal(size=size),
    "log-normal": lambda rng, size: rng.lognormal(0, 1.5, size),
    "Cauchy": lambda rng, size: rng.standard_cauchy(size),
    "one wild row": one_wild_row,
    "overdispersed counts": lambda rng, size: rng.negative_binomial(0.5, 0.05, size),
    "mostly zeros": lambda rng, size: rng.lognormal(size=size) * (rng.random(size) < 0.12),
    "a detection floor": lambda rng, size: rng.normal(size=size).clip(0),
    "binary": lambda rng, size: rng.random(size) < rng.uniform(0.15, 0.5, size[1]),
    "two humps": lambda rng, size: rng.normal(size=size) + 6 * (rng.random(size) < 0.3),
}
