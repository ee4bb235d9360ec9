"""Published Bayesian networks with their own parameters, which pgmpy reads."""

import gzip
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from spacejam.core.contract.packages import require_package
from spacejam.core.errors import InputError
from spacejam.simulate.graphs import causal_order

# From the bnlearn repository (Scutari), as pgmpy ships them.
DISCRETE = """asia cancer earthquake sachs survey alarm barley child insurance mildew water hailfinder hepar2 win95pts
andes diabetes link munin munin1 munin2 munin3 munin4 pathfinder pigs""".split()
GAUSSIAN = ["ecoli70", "magic-niab", "magic-irri", "arth150"]
NETWORKS = (*DISCRETE, *GAUSSIAN)


def is_network(name: str) -> bool:
    return name in NETWORKS or name.lower().endswith((".bif", ".bif.gz"))


@cache
def read_network(name: str) -> tuple[list[Any], np.ndarray]:
    """Each variable's conditional law, in a causal order, and the DAG. `name` may be that of a BIF file."""
    require_package("pgmpy", f"the network {name}")
    from pgmpy.models import LinearGaussianBayesianNetwork

    examples = Path(str(files("pgmpy")), "utils", "example_models")
    if name in NETWORKS and not any(examples.glob(f"{name}.*")):
        raise InputError(
            f"this version of pgmpy does not ship the network {name}; install one that does with: pip install "
            "'pgmpy>=1.1.2,<1.2', or give the bnlearn repository's BIF file as graph: {file: FILE}"
        )
    if name in GAUSSIAN:
        model = LinearGaussianBayesianNetwork.load(str(examples / f"{name}.json"))
    else:
        model = _read_bif(examples / f"{name}.bif.gz" if name in DISCRETE else Path(name))
    laws = sorted(model.get_cpds(), key=lambda law: law.variable)
    index = {law.variable: k for k, law in enumerate(laws)}
    edges = np.array(sorted([index[parent], index[child]] for parent, child in model.edges))
    order = causal_order(edges, len(laws))
    return [laws[k] for k in order], np.unique(np.argsort(order)[edges], axis=0)


def _read_bif(file: Path) -> Any:
    from pgmpy.readwrite import BIFReader

    try:
        content = gzip.decompress(file.read_bytes()) if file.suffix.lower() == ".gz" else file.read_bytes()
        model = BIFReader(string=content.decode("utf-8-sig")).get_model()
        model.check_model()
    except Exception as error:  # pgmpy's parser raises errors of many kinds
        raise InputError(f"{file} cannot be read as a BIF file: {error}") from None
    if not model.edges:
        raise InputError(f"{file} holds no edges")
    return model


def sample_network(name: str, samples: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Data, with states as their numbers, and the DAG. A variable that never varied is left out of both."""
    laws, dag = read_network(name)
    drawn: dict[str, np.ndarray] = {}
    for law in laws:
        if name in GAUSSIAN:
            mean = law.beta[0] + sum(b * drawn[parent] for b, parent in zip(law.beta[1:], law.evidence, strict=True))
            drawn[law.variable] = rng.normal(mean, law.std, samples)
        else:
            chances = np.moveaxis(law.values, 0, -1)[tuple(drawn[parent] for parent in law.variables[1:])]
            drawn[law.variable] = (rng.random((samples, 1)) > chances.cumsum(axis=-1)[..., :-1]).sum(axis=1)
    X = np.column_stack(list(drawn.values())).astype(float)
    varies = np.ptp(X, axis=0) > 0
    return X[:, varies], (np.cumsum(varies) - 1)[dag[varies[dag].all(axis=1)]]
