"""The kinds of value that a config's keys take."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from spacejam.core.errors import InputError


@contextmanager
def config_key(name: str) -> Iterator[None]:
    """Name that key in any error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"config key {name}: {error}") from None


def _no_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


def as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _distinct(values: list[Any]) -> list[Any]:
    if repeated := [value for value in values if values.count(value) > 1]:
        raise ValueError(f"lists {repeated[0]!r} twice")
    return values


Whole = Annotated[int, BeforeValidator(_no_truth_value)]
Count = Annotated[Whole, Field(ge=1)]
Name = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_-]*$")]  # it becomes part of file names
Alpha = Annotated[float, Field(ge=0, allow_inf_nan=False)]
Number = Annotated[float, BeforeValidator(_no_truth_value), Field(allow_inf_nan=False)]
Share = Annotated[Number, Field(ge=0, lt=1)]
ONE_OR_MORE = Field(min_length=1), BeforeValidator(as_list), AfterValidator(_distinct)
Names = Annotated[list[Name], BeforeValidator(as_list), AfterValidator(_distinct)]
Vary = dict[str, Annotated[list[Any], *ONE_OR_MORE]]
Rule = Literal["own", "refit", "bic", "ebic", "cv", "stars", "stability", "fdr", "held_out", "oracle"]
Texts = Annotated[list[str], BeforeValidator(as_list)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", populate_by_name=True, defer_build=True)  # a job needs few of them
