"""The results of a study that has run: its tables, its edges and figures of it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from spacejam.core.errors import InputError, unknown
from spacejam.study.config.schema import OrderedTable
from spacejam.study.csv_files import read_csv
from spacejam.study.explain.edges import edge_table
from spacejam.study.figures.styles import default_styles
from spacejam.study.finished.archives import refusing_damage
from spacejam.study.finished.early import replicate_table
from spacejam.study.finished.reading import StoredStudy
from spacejam.study.score.counts import read_scores

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from spacejam.study.figures.catalogue import Look


@dataclass(repr=False, eq=False)
class Results:
    """A study's tables. The manual's page "What a study writes" explains their columns.

    Attributes
    ----------
    summary : DataFrame
        A row for each scenario and method.
    curves : DataFrame
        A row for each scenario, method and alpha.
    replicates : DataFrame
        A row for each scenario, method and replicate.
    folder : Path
        The folder or the archive that they were read from.
    """

    summary: pd.DataFrame
    curves: pd.DataFrame
    replicates: pd.DataFrame
    folder: Path

    def __repr__(self) -> str:
        scenarios, methods = self.summary[["scenario", "method"]].nunique()
        return f"<Results in {self.folder}: {methods} methods in {scenarios} scenarios>"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_study"}  # it holds an open file

    @cached_property
    def _study(self) -> StoredStudy:
        return StoredStudy(self.folder)

    @cached_property
    def metrics(self) -> pd.DataFrame:
        """A row for each scenario, method and metric."""
        return self._table("metrics.csv")

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        """A row for each scenario and pair of methods."""
        return self._table("comparisons.csv")

    @cached_property
    def tuning(self) -> pd.DataFrame:
        """A row for each scenario and method, with the tuning that it got."""
        return self._table("tuning.csv")

    @cached_property
    def graphs(self) -> pd.DataFrame:
        """For tables with no truth, a row for each method and edge, with whether it is chosen and its stability."""
        return self._table("edges.csv")

    @cached_property
    def agreement(self) -> pd.DataFrame:
        """For tables with no truth, a row for each pair of methods, with the edges that their graphs share."""
        return self._table("agreement.csv")

    def table(
        self,
        metrics: str | Sequence[str],
        scenarios: Sequence[str] | None = None,
        methods: Sequence[str] | None = None,
        digits: int | None = None,
    ) -> pd.DataFrame:
        """Lay out methods by scenarios by metrics, as an entry of the config's `tables` does.

        Parameters
        ----------
        metrics : str or list of str
            Such as "f1" or "cpu_seconds".
        scenarios : list of str, optional
            The scenarios or whole sweeps to show. The default is all.
        methods : list of str, optional
            The methods to show, in order. The default is all.
        digits : int, optional
            The decimals. By default a mean goes as far as the first digit of its error.

        Returns
        -------
        DataFrame
            A row for each method, and a column for each scenario and metric. An entry is the text "mean (error)", with
            a star if it is the best or tied with it. `metrics` has the numbers.
        """
        from spacejam.study.write.ordered_tables import as_frame, chosen_grid

        lists: Any = [[own] if isinstance(own, str) else own and list(own) for own in (metrics, scenarios, methods)]
        wanted = OrderedTable.model_construct(metrics=lists[0], scenarios=lists[1], methods=lists[2], digits=digits)
        self._table("metrics.csv")
        means: list[dict[str, str]] = [defaultdict(str, row) for row in self._study.rows("metrics.csv")]
        return as_frame(chosen_grid(self._study.summary, means, wanted, list(self._look["metrics"])))

    def figure(self, kind: str, scenario: str) -> "Figure":
        """Draw one of the figures that the page shows of a scenario.

        Parameters
        ----------
        kind : {"curves", "precision_recall", "errors", "calibration", "graphs"}
            "graphs" is for a table with no truth, and the others for a scenario that has one.
        scenario : str
            As in `summary`.

        Returns
        -------
        matplotlib Figure
            The figure, which `spacejam.plots.save` writes.
        """
        from spacejam.plots.style import style_sheet
        from spacejam.study.figures.catalogue import Picture
        from spacejam.study.figures.drawing import draw

        study, look = self._study, self._look
        has_truth = study.scenario(scenario).source.has_truth
        if kind not in (kinds := ["curves", "precision_recall", "errors", "calibration"] if has_truth else ["graphs"]):
            raise unknown(f"kind of figure for {scenario}:", kind, kinds)
        if "scenarios" not in look:
            raise InputError(f"{self.folder} is from a release that drew these figures itself; run the study again")
        picture = Picture(kind, {scenario: look["scenarios"][scenario]}, look["styles"], look["metrics"], None, None)
        files = [[study.open(name)] for name in ("summary.csv", "curves.csv", "metrics.csv")]
        with style_sheet(self._style), refusing_damage(self.folder):
            return draw(picture, files[0], files[1], files[2], [study.open(f"scores/{scenario}/graphs.json")])

    @property
    def _look(self) -> "Look":
        look: Look = self._study.run.get("look") or {"sweeps": {}, "metrics": {}, "styles": {}}
        return look | {"styles": default_styles(list(self.summary["method"].unique())) | look["styles"]}

    @property
    def _style(self) -> str | None:
        """The study's style. A sheet can hold code, so an archive's is not used."""
        from spacejam.plots.style import is_built_in

        study = self._study
        style = study.run["config"].get("style")
        if not style or is_built_in(style):
            return style
        return None if study.archive or not (study.root / style).is_file() else str(study.root / style)

    def _table(self, name: str) -> pd.DataFrame:
        if not self._study.has(name):
            is_real = name in ("edges.csv", "agreement.csv")
            why = (
                "it has no table without a truth" if is_real else "releases up to 0.3.0 wrote none; run the study again"
            )
            raise InputError(f"{self.folder} has no {name}, as {why}")
        with refusing_damage(self.folder):
            return read_csv(self._study.open(name))

    def edges(self, scenario: str, method: str, replicate: int | str) -> pd.DataFrame:
        """Return each pair that is true, chosen or scored in one fit, with the highest score first.

        Parameters
        ----------
        scenario, method : str
            As in `summary`.
        replicate : int or str
            Its number, from 0, or a real data set's name.

        Returns
        -------
        DataFrame
            The columns `source`, `target`, `true`, `chosen` and `score`. On a path, an edge's score is the number of
            graphs that hold it. A pair that the method never gave has no score.
        """
        with refusing_damage(self.folder):
            return edge_table(self._study, scenario, method, replicate)

    def plot(
        self,
        x: str,
        y: str,
        panel: str | None = None,
        methods: Sequence[str] | None = None,
        ax: "Axes | None" = None,
        scenarios: Sequence[str] | None = None,
    ) -> "Figure":
        """Plot a metric against a swept key, with 95% intervals, at the width of a journal's column or page.

        Parameters
        ----------
        x : str
            "samples", "nodes", a key under `vary`, or "scenario".
        y : str
            A metric, such as "f1" or "cpu_seconds".
        panel : str, optional
            A key with a panel for each of its values. Whatever else differs between scenarios gets panels too.
        methods : list of str, optional
            The methods to show, in order. The default is all.
        ax : matplotlib Axes, optional
            Draw there, which takes a single panel.
        scenarios : list of str, optional
            The scenarios or whole sweeps to show. The default is those in which `x` varies.

        Returns
        -------
        matplotlib Figure
            The figure, which `spacejam.plots.save` writes.
        """
        from spacejam.plots.style import style_sheet
        from spacejam.study.figures.any_metric import plot_metric

        metrics = self.metrics if self._study.has("metrics.csv") else None
        with style_sheet(self._style):
            return plot_metric(self.summary, metrics, self._look, x, y, panel, methods, scenarios, ax)


def load_results(folder: str | Path) -> Results:
    """Read the tables of a study that has run, with this release or an earlier one.

    Parameters
    ----------
    folder : str or Path
        The study's folder; the folder that holds its summary.csv, such as `results/wide`; or an archive.

    Returns
    -------
    Results
        The DataFrames `summary`, `curves` and `replicates`, with the methods `table`, `edges`, `plot` and `figure`.
    """
    study = StoredStudy(folder)
    study.verify()
    with refusing_damage(folder):
        summary = read_csv(study.open("summary.csv"))
        if study.has("replicates.csv"):
            replicates = read_csv(study.open("replicates.csv"))
        else:  # 0.1.0 and 0.2.0 kept these numbers only among the scores
            scores = {name: read_scores(study.open(f"scores/{name}/scores.npz")) for name in study.scenarios}
            tables = [replicate_table(name, *found) for name, own in scores.items() for found in own.items()]
            replicates = pd.concat(tables, ignore_index=True)
        results = Results(summary, read_csv(study.open("curves.csv")), replicates, study.given)
    results._study = study
    return results
