rule simulate:
    """Draw a batch of data sets with their true graphs."""
    input:
        marker=rerun_marker("simulate"),
    output:
        f"{RESULTS}/data/{{scenario}}/{{batch}}.npz",
    log:
        f"{RESULTS}/logs/simulate/{{scenario}}/{{batch}}.log",
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        job=job_file("simulate"),
    shell:
        RUN
