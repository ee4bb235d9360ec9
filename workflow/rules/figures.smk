rule scenario_figures:
    """Draw a scenario's curves, its precision against recall, and each method's mistakes."""
    input:
        tables=[f"{RESULTS}/scores/{{scenario}}/{table}.csv" for table in FIGURE_TABLES],
        marker=rerun_marker("scenario_figures"),
    output:
        [file for plot in SCENARIO_PLOTS for file in scenario_figure(plot)],
    log:
        f"{RESULTS}/logs/scenario_figures/{{scenario}}.log",
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        job=job_file("scenario_figures"),
    shell:
        RUN


rule figure:
    """Draw one figure of several scenarios."""
    input:
        curves=shown_in_figure(f"{RESULTS}/scores/{{scenario}}/curves.csv"),
        summaries=shown_in_figure(f"{RESULTS}/scores/{{scenario}}/summary.csv"),
        metrics=shown_in_figure(f"{RESULTS}/scores/{{scenario}}/metrics.csv"),
        others=lambda wildcards: plan.other_figure_inputs(wildcards.figure),
        marker=rerun_marker("figure"),
    output:
        f"{FIGURES}/{{figure}}.pdf",
        report(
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
        job=job_file("figure"),
    shell:
        RUN
