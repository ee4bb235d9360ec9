rule fit_sachs:
    """Find graphs of given sizes under every cell-signalling condition."""
    input:
        stale=unless_receipt_holds("fit_sachs"),
    output:
        graphs=f"{RESULTS}/sachs/{{transform}}/{{method}}.json",
    log:
        f"{RESULTS}/logs/fit_sachs/{{transform}}/{{method}}.log",
    priority: 1
    threads: lambda wildcards: entry(wildcards).threads
    resources:
        mem_mb=lambda wildcards: entry(wildcards).memory_mb,
        runtime=lambda wildcards: entry(wildcards).minutes,
    params:
        method="{method}",
        entry=lambda wildcards: plan.sachs_entry(wildcards.method),
        scale="{transform}",
        archive=lambda wildcards: plan.config.sachs.data,
        sizes=lambda wildcards: plan.config.sachs.edges,
        seed=plan.config.seed,
    run:
        isolated("spacejam.study.paper.signalling:write_graphs", input, output, params, log, threads)


rule include_sachs:
    """Take a rival's graphs from the paper's stored results."""
    input:
        stale=unless_receipt_holds("include_sachs"),
    output:
        graphs=f"{RESULTS}/sachs/{{transform}}/{{method}}.json",
    log:
        f"{RESULTS}/logs/include_sachs/{{transform}}/{{method}}.log",
    wildcard_constraints:
        method="|".join(plan.config.included_signalling) or "(?!)",
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        method="{method}",
        scale="{transform}",
    run:
        isolated("spacejam.study.finished.included:write_signalling_graphs", input, output, params, log)


ruleorder: include_sachs > fit_sachs


rule score_sachs:
    """Count correct edges, and compare the methods over the conditions."""
    input:
        graphs=lambda wildcards: sachs_graphs(plan.config.sachs.transform),
        stale=unless_receipt_holds("score_sachs"),
    output:
        counts=report(f"{RESULTS}/sachs.csv", caption="../report/sachs.rst", category="Tables"),
        comparison=report(
            f"{RESULTS}/sachs_comparison.csv", caption="../report/sachs_comparison.rst", category="Tables"
        ),
    log:
        f"{RESULTS}/logs/score_sachs.log",
    resources:
        mem_mb=1000,
        runtime=10,
    run:
        isolated("spacejam.study.paper.signalling:write_tables", input, output, params, log)


rule claims:
    """Judge the paper's claims."""
    input:
        scores=of_scenarios("scores.npz", plan.judged),
        sachs=f"{RESULTS}/sachs.csv" if plan.config.sachs else [],
        sachs_comparison=f"{RESULTS}/sachs_comparison.csv" if plan.config.sachs else [],
        stale=unless_receipt_holds("claims"),
    output:
        claims=report(f"{RESULTS}/claims.csv", caption="../report/claims.rst", category="Tables"),
    log:
        f"{RESULTS}/logs/claims.log",
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        judged=plan.judged,
    run:
        isolated("spacejam.study.paper.claims:write_claims", input, output, params, log)
