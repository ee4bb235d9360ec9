rule score:
    """Count true and false edges for all of a scenario's methods."""
    input:
        inputs("score"),
    output:
        f"{RESULTS}/scores/{{scenario}}/scores.npz",
        f"{RESULTS}/scores/{{scenario}}/curves.csv",
        f"{RESULTS}/scores/{{scenario}}/summary.csv",
        f"{RESULTS}/scores/{{scenario}}/replicates.csv",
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
        inputs("tables"),
    output:
        f"{RESULTS}/curves.csv",
        report(f"{RESULTS}/summary.csv", caption="../report/summary.rst", category="Tables"),
        f"{RESULTS}/replicates.csv",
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
        inputs("ranking"),
    output:
        f"{RESULTS}/ranking.md",
        f"{RESULTS}/ranking.tex",
        plan.report_page,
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
        inputs("score_sachs"),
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
        inputs("claims"),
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
    """Keep the resolved config, the seed and the versions beside the results."""
    input:
        inputs("record"),
    output:
        f"{RESULTS}/run.json",
    log:
        f"{RESULTS}/logs/record.log",
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        job=job_file("record"),
    shell:
        RUN
