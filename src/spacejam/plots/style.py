"""The look that all figures share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypedDict, TypeVar

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from spacejam.core.errors import InputError, unknown
from spacejam.core.files import whole
from spacejam.core.types import Options

P = ParamSpec("P")
R = TypeVar("R")
RED, BLUE, GREY = "#D55E00", "#0072B2", "#8C8C8C"
GROUP_COLOURS = ["#332288", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#000000"]


class Style(TypedDict):
    """How one method looks in every figure."""

    label: str
    color: str
    linestyle: str


Styles = dict[str, Style]  # by method


_SETTINGS: Any = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "lines.linewidth": 1.4,
    "figure.constrained_layout.use": True,
    "pdf.fonttype": 42,
    "savefig.dpi": 200,
}


_SHEET: ContextVar[Options] = ContextVar("sheet")  # a user's settings, which win over ours


def is_built_in(style: str) -> bool:
    import matplotlib.style

    return style in matplotlib.style.library


@contextmanager
def style_sheet(style: str | None) -> Iterator[None]:
    """Lay one of Matplotlib's styles, or the sheet in a file, over our settings."""
    settings: Any = {}
    if style and is_built_in(style):
        settings = matplotlib.style.library[style]
    elif style and Path(style).is_file():
        try:
            settings = matplotlib.rc_params_from_file(Path(style), fail_on_error=True, use_default_template=False)
        except ValueError as error:
            raise InputError(f"{style} is no sound style sheet: {error}") from None
    elif style and style != "default":
        raise unknown("style, or file,", style, matplotlib.style.available)
    token = _SHEET.set(dict(settings))
    try:
        yield
    finally:
        _SHEET.reset(token)


def styled(function: Callable[P, R]) -> Callable[P, R]:
    """Draw with our settings, and leave the caller's as they were."""

    @wraps(function)
    def inner(*args: P.args, **kwargs: P.kwargs) -> R:
        with matplotlib.rc_context(_SETTINGS | _SHEET.get({})):
            return function(*args, **kwargs)

    return inner


def plain(text: object) -> str:
    """Users' text, in which a dollar sign starts no formula."""
    return str(text).replace("$", r"\$")


def log_axis(ax: Axes, ticks: Any) -> None:
    ax.set_xscale("log")
    ax.set_xticks(ticks)
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.xaxis.set_minor_formatter(NullFormatter())


def legend_below(figure: Figure, entries: dict[str, Options], columns: int, title: str | None = None) -> None:
    """Make the figure taller by the legend's height, so that the panels keep theirs."""
    if not entries:
        return
    longest = max(map(len, entries))
    columns = max(1, min(columns, int(figure.get_figwidth() / (0.8 + 0.055 * longest))))
    figure.set_figheight(figure.get_figheight() + 0.18 * -(-len(entries) // columns))
    handles = [Line2D([], [], **style) for style in entries.values()]
    figure.legend(
        handles,
        map(plain, entries),
        loc="outside lower center",
        ncols=columns,
        title=title,
        title_fontsize=8,
        handlelength=3.6,
        columnspacing=1.2,
    )


def line(style: Style) -> Options:
    return {"color": style["color"], "linestyle": style["linestyle"]}


@styled
def save(figure: Figure, path: str | Path) -> None:
    """Write a figure to a file.

    Parameters
    ----------
    figure : matplotlib Figure
        What a plotting function returned.
    path : str or Path
        The file, which ends in .pdf, .png or .svg.
    """
    undated: Options = {"metadata": {"CreationDate": None}} if str(path).lower().endswith(".pdf") else {}
    with whole(path) as scratch:
        figure.savefig(scratch, **undated)
