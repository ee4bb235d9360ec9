rule author:
    """Fit a method to a real table, to write the graph of its twin."""
    input:
        stale=unless_receipt_holds("author"),
    output:
        graph=f"{RESULTS}/authors/{{scenario}}/{{method}}.json",
    log:
        f"{RESULTS}/logs/author/{{scenario}}/{{method}}.log",
    priority: 3
    threads: lambda wildcards: entry(wildcards).threads
    resources:
        mem_mb=lambda wildcards: entry(wildcards).memory_mb,
        runtime=lambda wildcards: entry(wildcards).minutes,
    params:
        author="{method}",
        entry=lambda wildcards: with_fitted_rules(plan.config.entry(wildcards.method)),
        table=lambda wildcards: scenario(wildcards).source.like,
        reading=lambda wildcards: scenario(wildcards).source.reading,
        seed=plan.config.seed,
    run:
        isolated("spacejam.study.run.authors:write_graph", input, output, params, log, threads)


rule simulate:
    """Draw a batch of data sets with their true graphs."""
    input:
        authors_graph=authors_graph,
        stale=unless_receipt_holds("simulate"),
    output:
        data=f"{RESULTS}/data/{{scenario}}/{{batch}}.npz",
    log:
        f"{RESULTS}/logs/simulate/{{scenario}}/{{batch}}.log",
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        source=lambda wildcards: scenario(wildcards).source,
        replicates=lambda wildcards: replicates_in(wildcards.batch),
    run:
        isolated("spacejam.study.data.batches:write_data", input, output, params, log)
