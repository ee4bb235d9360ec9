"""Stated probabilities against the share of pairs that are true."""

from matplotlib.figure import Figure

from spacejam.core.errors import InputError
from spacejam.core.types import Json
from spacejam.plots.style import GREY, Styles, legend_below, line, plain, styled


@styled
def plot_calibration(curves: dict[str, Json], styles: Styles, titles: dict[str, str]) -> Figure:
    """`curves` has, by scenario and method, the probabilities, the shares true and their standard errors."""
    if not curves:
        raise InputError("no method gave probabilities there, so there is no calibration to draw")
    columns = min(len(curves), 3 if len(curves) <= 9 else 4)
    rows = -(-len(curves) // columns)
    figure = Figure(figsize=(max(3.6, 2.5 * columns), 0.5 + 2.3 * rows))
    axes = figure.subplots(rows, columns, squeeze=False).ravel()
    for ax, (scenario, methods) in zip(axes, curves.items(), strict=False):
        ax.plot([0, 1], [0, 1], color=GREY, linewidth=0.7)
        for method, (probability, share, error) in methods.items():
            ax.errorbar(probability, share, error, marker="o", markersize=3, elinewidth=0.8, **line(styles[method]))
        ax.set(xlim=(0, 1.02), ylim=(-0.02, 1.02), xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
        ax.set_title(plain(titles[scenario]), size=9)
    for ax in axes[len(curves) :]:
        ax.remove()
    axes[columns * (rows - 1) + (len(curves) - 1) % columns // 2].set_xlabel("Stated probability")
    axes[columns * ((rows - 1) // 2)].set_ylabel("Share that are true")
    entries = {styles[method]["label"]: line(styles[method]) for methods in curves.values() for method in methods}
    legend_below(figure, entries, 3, "Above the diagonal is too cautious. Bars are one standard error.")
    return figure
