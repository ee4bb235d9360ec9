rule score:
    """Count true and false edges for all of a scenario's methods."""
    input:
        data=each_batch(f"{RESULTS}/data/{{scenario}}/{{batch}}.npz"),
        fits=each_batch(f"{RESULTS}/fits/{{scenario}}/{{method}}/{{batch}}.npz"),
        marker=rerun_marker("score"),
    output:
        f"{RESULTS}/scores/{{scenario}}/scores.npz",
        [f"{RESULTS}/scores/{{scenario}}/{table}.csv" for table in SCENARIO_TABLES],
    log:
        f"{RESULTS}/logs/score/{{scenario}}.log",
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        job=job_file("score"),
    shell:
        RUN


rule tables:
    """Join the scenarios' tables."""
    input:
        tables=expand(
            f"{RESULTS}/scores/{{scenario}}/{{table}}.csv", scenario=plan.designs.keys(), table=SCENARIO_TABLES
        ),
        marker=rerun_marker("tables"),
    output:
        f"{RESULTS}/curves.csv",
        report(f"{RESULTS}/summary.csv", caption="../report/summary.rst", category="Tables"),
        f"{RESULTS}/replicates.csv",
        f"{RESULTS}/metrics.csv",
        f"{RESULTS}/comparisons.csv",
        f"{RESULTS}/tuning.csv",
    log:
        f"{RESULTS}/logs/tables.log",
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        job=job_file("tables"),
    shell:
        RUN


rule ranking:
    """Write the methods' ranking for a paper, and for the report's first page."""
    input:
        summary=f"{RESULTS}/summary.csv",
        tuning=f"{RESULTS}/tuning.csv",
        marker=rerun_marker("ranking"),
    output:
        f"{RESULTS}/ranking.md",
        f"{RESULTS}/ranking.tex",
        plan.report_page,
        f"{RESULTS}/table.md",
        f"{RESULTS}/table.tex",
    log:
        f"{RESULTS}/logs/ranking.log",
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        job=job_file("ranking"),
    shell:
        RUN


rule score_sachs:
    """Count correct edges, and compare the methods over the conditions."""
    input:
        graphs=expand(f"{RESULTS}/sachs/{{transform}}/{{method}}.json", **plan.sachs_wildcards),
        marker=rerun_marker("score_sachs"),
    output:
        report(f"{RESULTS}/sachs.csv", caption="../report/sachs.rst", category="Tables"),
        report(f"{RESULTS}/sachs_comparison.csv", caption="../report/sachs_comparison.rst", category="Tables"),
    log:
        f"{RESULTS}/logs/score_sachs.log",
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        job=job_file("score_sachs"),
    shell:
        RUN


rule claims:
    """Judge the paper's claims."""
    input:
        scores=expand(f"{RESULTS}/scores/{{scenario}}/scores.npz", scenario=plan.judged.keys()),
        sachs=plan.sachs_tables,
        marker=rerun_marker("claims"),
    output:
        report(f"{RESULTS}/claims.csv", caption="../report/claims.rst", category="Tables"),
    log:
        f"{RESULTS}/logs/claims.log",
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        job=job_file("claims"),
    shell:
        RUN


rule record:
    """Keep the resolved config, the seed and the versions beside the results, and describe the design."""
    input:
        summary=f"{RESULTS}/summary.csv",
        sachs=plan.sachs_tables,
        marker=rerun_marker("record"),
    output:
        f"{RESULTS}/run.json",
        f"{RESULTS}/design.md",
        f"{RESULTS}/design.tex",
    log:
        f"{RESULTS}/logs/record.log",
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        job=job_file("record"),
    shell:
        RUN
