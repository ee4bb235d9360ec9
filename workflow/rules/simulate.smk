rule simulate:
    """Draw a batch of data sets with their true graphs."""
    output:
        f"{RESULTS}/data/{{scenario}}/{{batch}}.npz",
    log:
        f"{RESULTS}/logs/simulate/{{scenario}}/{{batch}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        spec=plan.simulate_job,
    shell:
        RUN
