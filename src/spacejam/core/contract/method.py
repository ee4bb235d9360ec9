"""The method contract: a function `(X, alphas, **options)` that yields one graph for each alpha."""

import inspect
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from spacejam.core.contract.addresses import load_object
from spacejam.core.contract.options import check_value, mask_by_position, order_by_position
from spacejam.core.contract.packages import require_package
from spacejam.core.contract.path import Estimate
from spacejam.core.errors import ContractError, InputError, unknown

F = TypeVar("F", bound=Callable[..., Any])


def method(*, directed: bool = False, **traits: Any) -> Callable[[F], F]:
    """Declare a function's traits, such as `@method(directed=True)`. See `Method` for the others."""

    def declare(function: F) -> F:
        vars(function).update(directed=directed, traits=traits)
        return function

    return declare


@dataclass(frozen=True)
class Method:
    function: Callable[..., Any]
    name: str
    directed: bool = False
    select: str = "stars"  # the rule that chooses its graph unless the user names another
    basis: str = "cubic"  # for refitting its graphs in cross-validation, unless its options name one
    own_grid: bool = False  # it takes `alphas=None`, and yields well-formed Estimates that carry their alpha
    stepwise: bool = False  # its own grid holds every graph that it can give
    memory: Callable[[int, int], float] = lambda n, d: 64.0 * d * d + 24.0 * n * d  # bytes, roughly
    probabilities: bool = False  # its weights are the probabilities of its edges
    grid: tuple[float, ...] = ()  # decreasing alphas that suit any data, so that none need be searched for
    usual: float | None = None  # the alpha among them that its authors advise
    needs: str = ""  # a package that spacejam does not install
    address: str = ""  # where it was loaded from, if it was

    def __reduce_ex__(self, protocol: Any) -> Any:
        """A function from a user's file cannot be imported by name, so another process loads it from its address."""
        if self.address:
            return Method.at, (self.address, self.name)
        return super().__reduce_ex__(protocol)

    @staticmethod
    def of(function: Callable[..., Any], name: str) -> "Method":
        return Method(function, name, getattr(function, "directed", False), **getattr(function, "traits", {}))

    @staticmethod
    def at(address: str, name: str) -> "Method":
        home, _, function = address.rpartition(":")
        lasting = f"{os.path.abspath(home)}:{function}" if home.endswith(".py") else address
        return replace(Method.of(load_object(address), name), address=lasting)

    @property
    def options(self) -> dict[str, inspect.Parameter]:
        parameters = list(inspect.signature(self.function).parameters.values())[2:]
        return {p.name: p for p in parameters if p.name != "rng" and p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}

    def check_options(self, options: dict[str, Any], names: Sequence[Any] | None = None) -> dict[str, Any]:
        """Options that the function takes, with the values of a built-in's checked and converted."""
        signature, known = inspect.signature(self.function), self.options
        takes_any = any(p.kind == p.VAR_KEYWORD for p in signature.parameters.values())
        for key in options:
            if key not in known and not takes_any:
                raise unknown(f"option of {self.name}:", key, known)
        try:
            signature.bind(None, None, **options, **({"rng": None} if "rng" in signature.parameters else {}))
        except TypeError as error:
            raise ContractError(f"{self.name} cannot be called as (X, alphas, **options): {error}") from None
        if not self.own_grid and not str(self.function.__module__).startswith("spacejam.methods."):
            return options
        checked = {key: check_value(key, known[key].annotation, value) for key, value in options.items()}
        if names is not None and checked.get("order") is not None:
            checked["order"] = order_by_position(checked["order"], names)
        if names is not None and "mask" in checked:
            checked["mask"] = mask_by_position(checked["mask"], names)
        return checked

    def call(self, X: np.ndarray, alphas: np.ndarray | None, options: dict[str, Any], seed: Any) -> Iterator[Any]:
        require_package(self.needs, self.name)
        if "rng" in inspect.signature(self.function).parameters:
            options = {**options, "rng": make_rng(seed)}
        if not self.own_grid and alphas is not None:  # a user's method may well work in place
            X, alphas = X.copy(), alphas.copy()
        graphs = self.function(X, alphas, **options)
        single = getattr(graphs, "ndim", 3) != 3 or hasattr(graphs, "edges")
        if single or isinstance(graphs, str) or not hasattr(graphs, "__iter__"):
            raise ContractError(f"{self.name} returned {type(graphs).__name__}; it must yield one graph per alpha")
        return iter(graphs)


def make_rng(seed: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(seed.randint(2**31) if isinstance(seed, np.random.RandomState) else seed)
    except (TypeError, ValueError):
        raise InputError(f"the seed must be a whole number from 0 up, not {seed!r}") from None


def to_estimate(graph: Any, d: int, directed: bool) -> Estimate:
    """Read a matrix, a sparse matrix, a NetworkX graph or an Estimate. Loops are ignored."""
    try:
        ends, weights = _entries(graph, d, directed)
    except ContractError:
        raise
    except (TypeError, ValueError) as error:
        raise ContractError(f"is a {type(graph).__name__} that is no matrix or NetworkX graph: {error}") from None
    if not np.isfinite(weights).all():
        raise ContractError("holds NaN or infinity")
    if ends.size and (ends.dtype.kind not in "iu" or ends.min() < 0 or ends.max() >= d):
        raise ContractError(f"has nodes other than the column numbers 0 to {d - 1}")
    ends = ends.astype(np.int64) if directed else np.sort(ends.astype(np.int64), axis=1)
    # An undirected edge needs either direction, and takes the weight of larger magnitude.
    strongest = np.argsort(-np.abs(weights), kind="stable")
    kept = strongest[np.unique((ends[:, 0] * d + ends[:, 1])[strongest], return_index=True)[1]]
    kept = kept[ends[kept, 0] != ends[kept, 1]]
    if isinstance(graph, Estimate):
        return replace(graph, edges=ends[kept], weights=weights[kept])
    return Estimate(ends[kept], weights[kept])


def _entries(graph: Any, d: int, directed: bool) -> tuple[np.ndarray, np.ndarray]:
    if isinstance(graph, Estimate):
        ends = np.asarray(graph.edges).reshape(-1, 2)
        return ends, np.asarray(graph.weights, dtype=float).reshape(len(ends))
    if hasattr(graph, "is_directed"):
        if directed and not graph.is_directed():
            raise ContractError("is an undirected NetworkX graph, but the method is declared directed")
        edges = list(graph.edges(data="weight", default=1.0))
        return np.array([edge[:2] for edge in edges]).reshape(-1, 2), np.array([e[2] for e in edges], dtype=float)
    if np.ma.isMaskedArray(graph):  # as from masked_less(scores, alpha): what is masked is no edge
        graph = graph.filled(0)
    sparse = hasattr(graph, "tocoo")
    matrix: Any = graph.tocoo() if sparse else np.asarray(graph, dtype=float)
    if matrix.shape != (d, d):
        raise ContractError(f"has the wrong shape: {matrix.shape}, where {d} variables need ({d}, {d})")
    if sparse:
        stored = matrix.data != 0
        return np.column_stack([matrix.row, matrix.col])[stored], matrix.data[stored].astype(float)
    return np.argwhere(matrix), matrix[matrix != 0]
