rule figure:
    """Draw one figure."""
    input:
        curves=shown_in_figure(f"{RESULTS}/scores/{{scenario}}/curves.csv"),
        summaries=shown_in_figure(f"{RESULTS}/scores/{{scenario}}/summary.csv"),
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
