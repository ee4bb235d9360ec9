rule figure:
    """Draw one figure."""
    input:
        inputs("figure"),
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
