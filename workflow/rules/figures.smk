rule scenario_figures:
    """Draw a scenario's curves, its precision against recall, and each method's mistakes."""
    input:
        summaries=[f"{RESULTS}/scores/{{scenario}}/summary.csv"],
        curves=[f"{RESULTS}/scores/{{scenario}}/curves.csv"],
        stale=unless_receipt_holds("scenario_figures"),
    output:
        pdfs=[f"{FIGURES}/scenarios/{{scenario}}_{plot}.pdf" for plot in SCENARIO_PLOTS],
        pngs=[scenario_figure(plot) for plot in SCENARIO_PLOTS],
    log:
        f"{RESULTS}/logs/scenario_figures/{{scenario}}.log",
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        picture=lambda wildcards: picture(plan.config, plan.designs, "scenario", [wildcards.scenario]),
    run:
        isolated("spacejam.study.figures.drawing:write_figures", input, output, params, log)


rule figure:
    """Draw one figure of several scenarios."""
    input:
        summaries=shown_in_figure("summary.csv"),
        curves=shown_in_figure("curves.csv"),
        metrics=shown_in_figure("metrics.csv"),
        scores=shown_in_figure("scores.npz"),
        sachs=sachs_in_figure,
        stale=unless_receipt_holds("figure"),
    output:
        pdfs=[f"{FIGURES}/{{figure}}.pdf"],
        pngs=[
            report(
                f"{FIGURES}/{{figure}}.png",
                caption="../report/figure.rst",
                category=figure_category,
                labels={"figure": "{figure}"},
            )
        ],
    log:
        f"{RESULTS}/logs/figure/{{figure}}.log",
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        picture=lambda wildcards: plan.pictures[wildcards.figure],
    run:
        isolated("spacejam.study.figures.drawing:write_figures", input, output, params, log)
