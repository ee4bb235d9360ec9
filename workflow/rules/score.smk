rule score:
    """Count true and false edges for all of a scenario's methods, and rank them."""
    input:
        data=all_data,
        fits=all_fits,
        stale=unless_receipt_holds("score"),
    output:
        scores=f"{RESULTS}/scores/{{scenario}}/scores.npz",
        graphs=f"{RESULTS}/scores/{{scenario}}/graphs.json",
        curves=f"{RESULTS}/scores/{{scenario}}/curves.csv",
        summary=f"{RESULTS}/scores/{{scenario}}/summary.csv",
        replicates=f"{RESULTS}/scores/{{scenario}}/replicates.csv",
        metrics=f"{RESULTS}/scores/{{scenario}}/metrics.csv",
        comparisons=f"{RESULTS}/scores/{{scenario}}/comparisons.csv",
        tuning=f"{RESULTS}/scores/{{scenario}}/tuning.csv",
    log:
        f"{RESULTS}/logs/score/{{scenario}}.log",
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        scenario_name="{scenario}",
        scenario=scenario,
        competitors=lambda wildcards: plan.competitors(wildcards.scenario),
        own_metrics=plan.config.metrics,
        include=plan.config.other_studies,
        folder=plan.config.folder,
    run:
        isolated("spacejam.study.score.scenarios:write_scenario", input, output, params, log)


rule tables:
    """Join the scenarios' tables."""
    input:
        parts=[part for table in TABLES for part in of_scenarios(f"{table}.csv", plan.scenarios)],
        stale=unless_receipt_holds("tables"),
    output:
        curves=f"{RESULTS}/curves.csv",
        summary=report(f"{RESULTS}/summary.csv", caption="../report/summary.rst", category="Tables"),
        replicates=f"{RESULTS}/replicates.csv",
        metrics=f"{RESULTS}/metrics.csv",
        comparisons=f"{RESULTS}/comparisons.csv",
        tuning=f"{RESULTS}/tuning.csv",
    log:
        f"{RESULTS}/logs/tables.log",
    resources:
        mem_mb=1000,
        runtime=10,
    run:
        isolated("spacejam.study.score.joining:join_tables", input, output, params, log)


rule standings:
    """Rank the methods over all of the standard suite's scenarios."""
    input:
        summary=f"{RESULTS}/summary.csv",
        replicates=f"{RESULTS}/replicates.csv",
        stale=unless_receipt_holds("standings"),
    output:
        standings=f"{RESULTS}/standings.csv",
    log:
        f"{RESULTS}/logs/standings.log",
    resources:
        mem_mb=1000,
        runtime=10,
    run:
        isolated("spacejam.study.score.standings:write_standings", input, output, params, log)
