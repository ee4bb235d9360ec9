rule author:
    """Fit a method to a real table, to write the graph of its twin."""
    input:
        marker=rerun_marker("author"),
    output:
        f"{RESULTS}/authors/{{scenario}}/{{method}}.json",
    log:
        f"{RESULTS}/logs/author/{{scenario}}/{{method}}.log",
    priority: 3
    threads: method_setting("threads")
    resources:
        mem_mb=method_setting("memory_mb"),
        runtime=method_setting("minutes"),
    params:
        job=job_file("author"),
    shell:
        RUN


rule simulate:
    """Draw a batch of data sets with their true graphs."""
    input:
        graph=authors_graph,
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
