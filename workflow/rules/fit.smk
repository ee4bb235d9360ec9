rule pilot:
    """Fix a method's grid on a data set that is not scored."""
    input:
        graph=authors_graph,
        marker=rerun_marker("pilot"),
    output:
        f"{RESULTS}/grids/{{scenario}}/{{method}}.json",
    log:
        f"{RESULTS}/logs/pilot/{{scenario}}/{{method}}.log",
    priority: 2
    threads: method_setting("threads")
    resources:
        mem_mb=method_setting("memory_mb"),
        runtime=method_setting("minutes"),
    params:
        job=job_file("pilot"),
    shell:
        RUN


rule tune:
    """Choose a method's setting on further data sets, which are never scored."""
    input:
        grid=pilot_grid(f"{RESULTS}/grids/{{scenario}}/{{method}}.json"),
        graph=authors_graph,
        marker=rerun_marker("tune"),
    output:
        f"{RESULTS}/held_out/{{scenario}}/{{method}}.json",
    log:
        f"{RESULTS}/logs/tune/{{scenario}}/{{method}}.log",
    priority: 2
    threads: method_setting("threads")
    resources:
        mem_mb=method_setting("memory_mb"),
        runtime=method_setting("minutes"),
    params:
        job=job_file("tune"),
    shell:
        RUN


rule fit:
    """Fit one method to a batch of data sets."""
    input:
        data=f"{RESULTS}/data/{{scenario}}/{{batch}}.npz",
        grid=pilot_grid(f"{RESULTS}/grids/{{scenario}}/{{method}}.json"),
        held_out=held_out_choice(f"{RESULTS}/held_out/{{scenario}}/{{method}}.json"),
        marker=rerun_marker("fit"),
    output:
        f"{RESULTS}/fits/{{scenario}}/{{method}}/{{batch}}.npz",
    log:
        f"{RESULTS}/logs/fit/{{scenario}}/{{method}}/{{batch}}.log",
    priority: 1
    threads: method_setting("threads")
    resources:
        mem_mb=method_setting("memory_mb"),
        runtime=method_setting("minutes"),
    params:
        job=job_file("fit"),
    shell:
        RUN


rule fit_sachs:
    """Find graphs of given sizes under every cell-signalling condition."""
    input:
        marker=rerun_marker("fit_sachs"),
    output:
        f"{RESULTS}/sachs/{{transform}}/{{method}}.json",
    log:
        f"{RESULTS}/logs/fit_sachs/{{transform}}/{{method}}.log",
    priority: 1
    threads: method_setting("threads")
    resources:
        mem_mb=method_setting("memory_mb"),
        runtime=method_setting("minutes"),
    params:
        job=job_file("fit_sachs"),
    shell:
        RUN
