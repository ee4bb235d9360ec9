rule pilot:
    """Fix a method's grid on a data set that is not scored."""
    input:
        authors_graph=authors_graph,
        stale=unless_receipt_holds("pilot"),
    output:
        grid=f"{RESULTS}/grids/{{scenario}}/{{method}}.json",
    log:
        f"{RESULTS}/logs/pilot/{{scenario}}/{{method}}.log",
    priority: 2
    threads: lambda wildcards: entry(wildcards).threads
    resources:
        mem_mb=lambda wildcards: entry(wildcards).memory_mb,
        runtime=lambda wildcards: entry(wildcards).minutes,
    params:
        source=lambda wildcards: scenario(wildcards).source,
        entry=lambda wildcards: essential(entry(wildcards)),
    run:
        isolated("spacejam.study.run.grids:write_grid", input, output, params, log, threads)


rule tune:
    """Choose a method's setting on further data sets, which are never scored."""
    input:
        grid=pilot_grid,
        authors_graph=authors_graph,
        stale=unless_receipt_holds("tune"),
    output:
        choice=f"{RESULTS}/held_out/{{scenario}}/{{method}}.json",
    log:
        f"{RESULTS}/logs/tune/{{scenario}}/{{method}}.log",
    priority: 2
    threads: lambda wildcards: entry(wildcards).threads
    resources:
        mem_mb=lambda wildcards: entry(wildcards).memory_mb,
        runtime=lambda wildcards: entry(wildcards).minutes,
    params:
        source=lambda wildcards: scenario(wildcards).source,
        shuffle=lambda wildcards: scenario(wildcards).shuffle,
        entry=lambda wildcards: essential(entry(wildcards)),
        alphas=lambda wildcards: plan.alphas(wildcards.method),
    run:
        isolated("spacejam.study.run.held_out:write_choice", input, output, params, log, threads)


rule fit:
    """Fit one method to a batch of data sets."""
    input:
        data=f"{RESULTS}/data/{{scenario}}/{{batch}}.npz",
        grid=pilot_grid,
        held_out=held_out_choice,
        stale=unless_receipt_holds("fit"),
    output:
        fits=f"{RESULTS}/fits/{{scenario}}/{{method}}/{{batch}}.npz",
    log:
        f"{RESULTS}/logs/fit/{{scenario}}/{{method}}/{{batch}}.log",
    priority: 1
    threads: lambda wildcards: entry(wildcards).threads
    resources:
        mem_mb=lambda wildcards: entry(wildcards).memory_mb,
        runtime=lambda wildcards: entry(wildcards).minutes,
    params:
        source=lambda wildcards: scenario(wildcards).source,
        shuffle=lambda wildcards: scenario(wildcards).shuffle,
        entry=lambda wildcards: with_fitted_rules(entry(wildcards)),
        alphas=lambda wildcards: plan.alphas(wildcards.method),
    run:
        isolated("spacejam.study.run.batches:write_fits", input, output, params, log, threads)
