rule ranking:
    """Write the methods' ranking for a paper, and for the report's first page."""
    input:
        summary=f"{RESULTS}/summary.csv",
        tuning=f"{RESULTS}/tuning.csv",
        standings=rules.standings.output.standings if plan.config.suite else [],
        stale=unless_receipt_holds("ranking"),
    output:
        ranking_md=f"{RESULTS}/ranking.md",
        ranking_tex=f"{RESULTS}/ranking.tex",
        table_md=f"{RESULTS}/table.md",
        table_tex=f"{RESULTS}/table.tex",
        report_page=REPORT_PAGE,
    log:
        f"{RESULTS}/logs/ranking.log",
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        names=names_in(plan),
    run:
        isolated("spacejam.study.write.ranking:write_ranking", input, output, params, log)


rule record:
    """Keep the resolved config, the seed and the versions beside the results, and describe the design."""
    input:
        summary=f"{RESULTS}/summary.csv",
        stale=unless_receipt_holds("record"),
    output:
        run=f"{RESULTS}/run.json",
        design_md=f"{RESULTS}/design.md",
        design_tex=f"{RESULTS}/design.tex",
        design_json=f"{RESULTS}/scores/design.json",
        references=f"{RESULTS}/references.bib",
    log:
        f"{RESULTS}/logs/record.log",
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        outline=lambda wildcards: outline_of(plan),
    run:
        isolated("spacejam.study.write.design:write_record", input, output, params, log)


rule table:
    """Write one entry of the config's `tables`."""
    input:
        summary=f"{RESULTS}/summary.csv",
        metrics=f"{RESULTS}/metrics.csv",
        stale=unless_receipt_holds("table"),
    output:
        tex=f"{RESULTS}/tables/{{table}}.tex",
        md=f"{RESULTS}/tables/{{table}}.md",
        csv=f"{RESULTS}/tables/{{table}}.csv",
    log:
        f"{RESULTS}/logs/table/{{table}}.log",
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        wanted=lambda wildcards: plan.tables[wildcards.table],
        names=names_in(plan),
        own_metrics=list(plan.config.metrics),
    run:
        isolated("spacejam.study.write.ordered_tables:write_table", input, output, params, log)


rule real_data:
    """List the methods' graphs of the tables that have no truth, and how far they agree."""
    input:
        graphs=of_scenarios("graphs.json", plan.real),
        stale=unless_receipt_holds("real_data"),
    output:
        edges=f"{RESULTS}/edges.csv",
        agreement=f"{RESULTS}/agreement.csv",
    log:
        f"{RESULTS}/logs/real_data.log",
    resources:
        mem_mb=1000,
        runtime=10,
    run:
        isolated("spacejam.study.score.joining:write_real_data", input, output, params, log)


rule page:
    """Write the one page that shows the whole study."""
    input:
        **{table: f"{RESULTS}/{table}.csv" for table in TABLES},
        design=f"{RESULTS}/scores/design.json",
        graphs=of_scenarios("graphs.json", plan.scenarios),
        claims=f"{RESULTS}/claims.csv" if plan.has_claims else [],
        sachs=f"{RESULTS}/sachs.csv" if plan.config.sachs else [],
        standings=rules.standings.output.standings if plan.config.suite else [],
        stale=unless_receipt_holds("page"),
    output:
        page=f"{RESULTS}/index.html",
    log:
        f"{RESULTS}/logs/page.log",
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        names=names_in(plan),
        look=lambda wildcards: page_look(plan),
        figures=[os.path.relpath(f"{FIGURES}/{name}.pdf", RESULTS) for name in plan.pictures],
    run:
        isolated("spacejam.study.write.page:write_page", input, output, params, log)
