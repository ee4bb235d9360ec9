"""`spacejam infer`."""

import shlex
import sys
import warnings
from pathlib import Path
from typing import Annotated

from typer import Option

from spacejam.cli import common
from spacejam.cli.common import Names
from spacejam.cli.reading import Reading, plain_notes, with_reading_flags
from spacejam.core.errors import InputError


@with_reading_flags
def infer(
    data: common.Data,
    fdr: Annotated[float, Option(help="The share of the edges that may be expected to be false.")] = 0.1,
    direct: Annotated[bool, Option("--direct", help="Leave out pairs that only share an effect.")] = False,
    adjust: Annotated[Names, Option(metavar="A,B,..", help="Remove these batches or covariates.")] = None,
    categorical: Annotated[Names, Option(metavar="A,B,..", help="Numbers that stand for categories.")] = None,
    counts: Annotated[bool, Option("--counts", help="Allow for sequencing depth, in counts or shares.")] = False,
    by: Annotated[str | None, Option(metavar="COLUMN", help="Find the edges that differ between its groups.")] = None,
    time: Annotated[
        str | None, Option(metavar="COLUMN", help="Rows follow one another, by its numbers or dates.")
    ] = None,
    time_ordered: Annotated[bool, Option("--time-ordered", help="Rows follow one another as they stand.")] = False,
    subject: Annotated[str | None, Option(metavar="COLUMN", help="Rows with one value come from one subject.")] = None,
    hidden: Annotated[str, Option(metavar="auto|N", help="Allow for hidden causes of many variables.")] = "0",
    arrows: Annotated[bool, Option("--arrows", help="Give each edge a direction, and how sure that is.")] = False,
    intervened: Annotated[
        str | None, Option(metavar="COLUMN", help="Each cell names the variables that its row's experiment acted on.")
    ] = None,
    lags: Annotated[int, Option(metavar="N", help="With a time: let up to N earlier rows act on each row.")] = 0,
    causes: Annotated[Names, Option(metavar="A,B,..|FILE", help="Only these variables may act on others.")] = None,
    forbid: Annotated[
        Path | None, Option(metavar="FILE", help="Arrows that cannot be: lines of source,target, or any graph file.")
    ] = None,
    order: Annotated[Names, Option(metavar="LOW,..,HIGH", help="The order of a scale's answers. Repeatable.")] = None,
    every_pair: Annotated[bool, Option("--all", help="List every pair with any support.")] = False,
    *,
    tier: Annotated[
        Names, Option(metavar="A,B,..", help="Nothing acts on an earlier tier. Repeat it for each, the earliest first.")
    ] = None,
    intervals: Annotated[
        bool, Option("--intervals", help="Add slopes, and 95% intervals for them and the effects.")
    ] = False,
    resamples: Annotated[int, Option(metavar="N", help="Add each edge's stability over N half-samples.")] = 0,
    no_temper: Annotated[
        bool, Option("--no-temper", help="Count every row in full, even if the model does not fit.")
    ] = False,
    as_is: common.AsIs = False,
    reading: Reading,
    output: common.Output = None,
    plot: Annotated[Path | None, Option(help="Draw the graph to a .png, .pdf or .svg.")] = None,
    report: Annotated[Path | None, Option(help="Write an .html page to explore. It holds your data.")] = None,
    nodes: Annotated[Path | None, Option(help="Write the variables' table to a .csv.")] = None,
    differences: Annotated[Path | None, Option(help="With --by: write the differences to a .csv.")] = None,
    seed: Annotated[int, Option(help="Fixes the result, whatever --jobs.")] = 0,
    jobs: Annotated[int, Option(help="Threads for the chains; -1 is every core.")] = 1,
) -> None:
    """Find which variables of a table are linked, and print the edges with their probabilities as CSV."""
    common.check_target("--output", output, common.GRAPH_FILES, data)
    common.check_target("--plot", plot, common.PICTURES, data)
    common.check_target("--report", report, (".html", ".htm"), data)
    common.check_target("--nodes", nodes, (".csv",), data)
    common.check_target("--differences", differences, (".csv",), data)
    if time is not None and time_ordered:
        raise InputError("--time and --time-ordered each give the order of the rows; pass only one")
    if differences and by is None:
        raise InputError("--differences needs --by, to name the column of groups")
    if len(tables := [path.resolve() for path in (output, nodes, differences) if path]) > len(set(tables)):
        raise InputError("--output, --nodes and --differences must name different files")

    import spacejam
    from spacejam.core.contract.options import check_hidden
    from spacejam.core.files import csv_text, write_text
    from spacejam.inference.resample import RESAMPLED_SWEEPS
    from spacejam.sampler.stage import SWEEPS
    from spacejam.tables.graphs.read import read_edges
    from spacejam.tables.write.network_files import write_network

    named = (
        common.names(adjust)
        + common.names(categorical)
        + [name for name in (by, time, subject, intervened) if name is not None]
    )
    table = reading.read(data, mixed=True, named=named, counts=counts)
    variables = [str(name) for name in table.data if name not in set(named) - set(common.names(categorical))]
    forbidden = None if forbid is None else read_edges(forbid, loops=True, names=variables)
    with (
        common.compiling_notice(),
        common.progress_bar("sweeps", SWEEPS + resamples * RESAMPLED_SWEEPS) as progress,
        warnings.catch_warnings(record=True) as caught,
    ):
        network = spacejam.infer(
            table,
            fdr,
            direct,
            common.names(adjust),
            common.names(categorical),
            counts,
            by,
            time=time_ordered or time,
            subject=subject,
            hidden=check_hidden(hidden),
            arrows=arrows,
            intervened=intervened,
            lags=lags,
            causes=None if causes is None else common.names_or_files(causes, table.data.columns),
            forbid=forbidden,
            order=[common.names([scale]) for scale in order or []],
            tiers=[common.names([one]) for one in tier] if tier else None,
            intervals=intervals,
            resamples=resamples,
            temper=not no_temper,
            as_is=as_is,
            random_state=seed,
            n_jobs=jobs,
            progress=progress,
        )
    raised = [str(one.message) for one in caught]
    warning_messages = [message for message in raised if message not in network.notes[: len(network.cures)]]
    sys.stderr.writelines(f"note: {note}\n" for note in network.notes if note not in warning_messages)
    sys.stderr.writelines(f"warning: {warning}\n" for warning in warning_messages)
    print(network.summary(), file=sys.stderr)
    network.notes[len(network.cures) : len(network.cures)] = plain_notes(table)
    if output:
        write_network(network, output, every_pair)
    else:
        sys.stdout.write(csv_text(network.pairs if every_pair else network.edges))
    if nodes:
        write_text(csv_text(network.nodes.reset_index()), nodes)
    if differences:
        write_text(csv_text(network.differences), differences)
    elif network.differences is not None and len(network.differences):
        sys.stderr.write(f"differences:\n{csv_text(network.differences)}")
    if report:
        from spacejam.report import write_report

        write_report(network, report, data.name, shlex.join(["spacejam", *sys.argv[1:]]))
    if plot:
        from spacejam.plots import plot_graph, save

        save(plot_graph(network), plot)
