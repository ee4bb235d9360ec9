"""The method contract: `fit(X, alphas)` yields a graph for each alpha, or `fit(X)` returns one result."""

import inspect
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeVar, get_args

import numpy as np

from spacejam.core.contract.addresses import load_object
from spacejam.core.contract.graphs import read_result
from spacejam.core.contract.options import check_value, mask_by_position, order_by_position
from spacejam.core.contract.packages import require_package
from spacejam.core.contract.path import Estimate, above
from spacejam.core.discoveries import evidence
from spacejam.core.errors import ContractError, InputError, SignatureError, unknown
from spacejam.core.types import Options

F = TypeVar("F", bound=Callable[..., Any])
Returns = Literal["path", "scores", "probabilities", "pvalues", "graph"]
# What a method estimates: conditional dependence, direct links, their directions, or dependence of any kind.
Target = Literal["moral", "skeleton", "arrows", "marginal"]
# What a study knows about a data set. A function that has a parameter of one of these names gets that array.
METADATA = ("time", "subject", "intervened", "categorical")
RETURNS_HINT = "if it gives one matrix, write it as fit(X) and set `returns` to scores, probabilities, pvalues or graph"


def method(*, directed: bool = False, **traits: Any) -> Callable[[F], F]:
    """Declare what kind of method a function is, so that a config need not.

    Parameters
    ----------
    directed : bool
        Its result has directions.
    **traits
        `returns` is "path", "scores", "probabilities", "pvalues" or "graph". `target` is the graph that it estimates:
        "moral", "skeleton" or "arrows". `gaps=True` says that it takes NaN, and `needs_order=True` that it must get
        its columns in causal order.

    Returns
    -------
    function
        A decorator, which marks the function and changes nothing else.

    Examples
    --------
    >>> import numpy as np
    >>> @method(returns="scores")
    ... def fit(X):
    ...     return np.abs(np.corrcoef(X, rowvar=False))
    """

    def declare(function: F) -> F:
        vars(function).update(directed=directed, traits=traits)
        return function

    return declare


@dataclass(frozen=True)
class Method:
    function: Callable[..., Any]
    name: str
    directed: bool = False
    select: str | None = None  # its authors' rule, if they give one
    basis: str = "cubic"  # for refitting its graphs, unless its options name one
    own_grid: bool = False  # it takes `alphas=None`, and yields well-formed Estimates that carry their alpha
    stepwise: bool = False  # its own grid holds every graph that it can give
    memory: Callable[[int, int], float] = lambda n, d: 64.0 * d * d + 24.0 * n * d  # bytes, roughly
    probabilities: bool = False  # its weights are the probabilities of its edges
    grid: tuple[float, ...] = ()  # decreasing alphas that suit any data, so that none need be searched for
    usual: float | None = None  # the alpha among them that its authors advise
    needs: str = ""  # a package that spacejam does not install
    address: str = ""  # where it was loaded from, if it was
    returns: Returns = "path"
    needs_order: bool = False  # its columns must be in causal order, even where directions are scored
    gaps: bool = False  # it takes NaN in X
    orients: bool = False  # it can find directions, and gives them if its keyword `arrows` is true
    lines: bool = False  # though directed, it may leave edges undirected, as entries both ways
    metadata: tuple[str, ...] = ()  # those of METADATA that it takes though it has no parameters of their names
    target: Target | Literal["any"] | None = None  # "any" can be set to the scenario's, and None is taken to be that
    as_is: bool = False  # its results get no cure

    def __post_init__(self) -> None:
        if self.returns not in get_args(Returns):
            raise unknown(f"value of returns for {self.name}:", self.returns, get_args(Returns))
        if self.target not in (None, "any", *get_args(Target)):
            raise unknown(f"target of {self.name}:", self.target, get_args(Target))
        if self.returns in ("probabilities", "pvalues"):
            vars(self).update(probabilities=self.returns == "probabilities", select="fdr")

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
    def is_path(self) -> bool:
        return self.returns == "path"

    @property
    def is_ours(self) -> bool:
        return str(self.function.__module__).startswith("spacejam.methods.")

    @property
    def has_fdr(self) -> bool:
        """Whether its graph can be chosen at a false discovery rate."""
        return self.probabilities or self.returns == "pvalues"

    @property
    def own_rule(self) -> str | None:
        """The rule by which its authors take its one graph, which `select: own` names in a study."""
        if not self.is_path:
            return {"graph": "itself", "probabilities": "fdr", "pvalues": "fdr"}.get(self.returns)
        if self.usual is not None:
            return "usual"
        return self.select if self.select in ("bic", "ebic", "held_out", "fdr") else None

    @property
    def default_rule(self) -> str:
        """The rule by which `select_graph` takes its one graph, unless the user names another."""
        return "fdr" if self.select == "fdr" else "refit"

    def refit_basis(self, options: Options) -> Any:
        return options.get("basis", self.basis) if self.own_grid else self.basis

    @property
    def options(self) -> dict[str, inspect.Parameter]:
        """The function's parameters that a user may set."""
        parameters = list(inspect.signature(self.function).parameters.values())[1 + self.is_path :]
        given = {"rng", "arrows"} if self.orients else {"rng"}
        return {
            p.name: p for p in parameters if p.name not in given and p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
        }

    def check_options(self, options: Options, names: Sequence[Any] | None = None) -> Options:
        """Return options that the function takes, with the values of a built-in's checked and converted."""
        signature = inspect.signature(self.function)
        known = self.options
        takes_any = any(p.kind == p.VAR_KEYWORD for p in signature.parameters.values())
        for key in options:
            if key not in known and not takes_any:
                raise unknown(f"option of {self.name}:", key, known)
        arguments = ("X", "alphas") if self.is_path else ("X",)
        try:
            signature.bind(*arguments, **self._keywords(options, 0))
        except TypeError as error:
            form = "(X, alphas, **options)" if self.is_path else f"(X, **options), as returns: {self.returns} says"
            hint = f"; {RETURNS_HINT}" if self.is_path and not known else ""
            raise SignatureError(f"{self.name} cannot be called as {form}: {error}{hint}") from None
        if not self.own_grid and not self.is_ours:
            return options
        checked = {key: check_value(key, known[key].annotation, value) for key, value in options.items()}
        if names is not None and checked.get("order") is not None:
            checked["order"] = order_by_position(checked["order"], names)
        if names is not None and "mask" in checked:
            checked["mask"] = mask_by_position(checked["mask"], names)
        return checked

    def call(self, X: np.ndarray, alphas: np.ndarray | None, options: Options, seed: Any) -> Iterator[Any]:
        """Return the method's graphs, one for each alpha. Scores are cut at each, and a single graph is repeated."""
        if self.returns == "graph":
            graph = self.call_once(X, options, seed)
            return (replace(graph, alpha=alpha) for alpha in ([0.0] if alphas is None else alphas.tolist()))
        if not self.is_path:
            ranking = self.call_once(X, options, seed)
            weights = evidence(ranking.weights) if self.returns == "pvalues" else ranking.weights
            weights = weights - weights.min(initial=0)  # a threshold cannot be negative
            return (replace(one, notes=ranking.notes) for one in above(ranking.edges, weights, alphas))
        require_package(self.needs, self.name)
        if not self.own_grid and alphas is not None:  # a user's method may well work in place
            X = X.copy()
            alphas = alphas.copy()
        graphs = self.function(X, alphas, **self._keywords(options, seed))
        single = getattr(graphs, "ndim", 3) != 3 or hasattr(graphs, "edges")
        if single or isinstance(graphs, str) or not hasattr(graphs, "__iter__"):
            kind = type(graphs).__name__
            raise ContractError(f"{self.name} returned {kind}; it must yield one graph per alpha or, {RETURNS_HINT}")
        return iter(graphs)

    def call_once(self, X: np.ndarray, options: Options, seed: Any) -> Estimate:
        """Return the one result of a method that gives no path. Its values for the pairs become the weights."""
        require_package(self.needs, self.name)
        result = self.function(X.copy(), **self._keywords(options, seed))
        if inspect.isgenerator(result):
            raise ContractError(f"{self.name} yields, but with returns: {self.returns} it must return one matrix")
        try:
            return self.read(result, X)
        except ContractError as error:
            raise ContractError(f"the result of {self.name} {error}") from None

    def read(self, result: Any, X: np.ndarray) -> Estimate:
        """Read its one result, or one graph of its path."""
        return read_result(result, X, self.returns, self.directed, self.lines, not (self.is_ours or self.as_is))

    def _keywords(self, options: Options, seed: Any) -> Options:
        """Add to the options what we supply: a generator, whether to orient, and None for unknown metadata."""
        parameters = inspect.signature(self.function).parameters
        required = [name for name, parameter in self.options.items() if parameter.default is parameter.empty]
        supplied: Options = {name: None for name in METADATA if name in required}
        if self.orients:
            supplied["arrows"] = self.directed
        return supplied | options | ({"rng": make_rng(seed)} if "rng" in parameters else {})


def make_rng(seed: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(seed.randint(2**31) if isinstance(seed, np.random.RandomState) else seed)
    except (TypeError, ValueError):
        raise InputError(f"the seed must be a whole number from 0 up, not {seed!r}") from None
