rule score:
    """Count true and false edges for all of a scenario's methods."""
    input:
        plan.score_inputs,
    output:
        f"{RESULTS}/scores/{{scenario}}/scores.npz",
        f"{RESULTS}/scores/{{scenario}}/curves.csv",
        f"{RESULTS}/scores/{{scenario}}/summary.csv",
    log:
        f"{RESULTS}/logs/score/{{scenario}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        spec=plan.score_job,
    shell:
        RUN


rule tables:
    """Join the scenarios' tables."""
    input:
        plan.scenario_tables(plan.designs),
    output:
        f"{RESULTS}/curves.csv",
        report(f"{RESULTS}/summary.csv", caption="../report/summary.rst", category="Tables"),
    log:
        f"{RESULTS}/logs/tables.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        spec=lambda wildcards: job("score.summaries.join_tables"),
    shell:
        RUN


rule score_sachs:
    """Count correct edges, and compare the methods over the conditions."""
    input:
        plan.sachs_fits(),
    output:
        report(f"{RESULTS}/sachs.csv", caption="../report/sachs.rst", category="Tables"),
        report(f"{RESULTS}/sachs_comparison.csv", caption="../report/sachs_comparison.rst", category="Tables"),
    log:
        f"{RESULTS}/logs/score_sachs.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        spec=lambda wildcards: job("paper.signalling.write_tables"),
    shell:
        RUN


rule claims:
    """Judge the paper's claims."""
    input:
        plan.claims_inputs,
    output:
        report(f"{RESULTS}/claims.csv", caption="../report/claims.rst", category="Tables"),
    log:
        f"{RESULTS}/logs/claims.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        spec=plan.claims_job,
    shell:
        RUN


rule record:
    """Keep the resolved config, the seed and the versions beside the results."""
    input:
        f"{RESULTS}/summary.csv",
    output:
        f"{RESULTS}/run.json",
    log:
        f"{RESULTS}/logs/record.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        spec=plan.record_job,
    shell:
        RUN
