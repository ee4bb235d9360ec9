rule figure:
    """Draw one figure."""
    input:
        summaries=shown_in_figure("summary.csv"),
        curves=shown_in_figure("curves.csv"),
        metrics=shown_in_figure("metrics.csv"),
        graphs=shown_in_figure("graphs.json"),
        sachs=sachs_in_figure,
        stale=unless_receipt_holds("figure"),
    output:
        pdf=f"{FIGURES}/{{figure}}.pdf",
        png=report(
            f"{FIGURES}/{{figure}}.png",
            caption="../report/figure.rst",
            category=figure_category,
            labels={"figure": "{figure}"},
        ),
    log:
        f"{RESULTS}/logs/figure/{{figure}}.log",
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        picture=lambda wildcards: plan.pictures[wildcards.figure],
    run:
        isolated("spacejam.study.figures.drawing:write_figure", input, output, params, log)
