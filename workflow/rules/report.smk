# The scorecard and the report. They run where the data set was chosen, never on a cluster.


rule scorecard:
    """Set each printed cell and claim beside ours."""
    input:
        tables=simulation_results(*(f"simulation/table{number}.csv" for number in TABLES)),
        figure1=simulation_results("simulation/figure1.csv"),
        table4=scored_fmri("table4.csv"),
        table5=scored_fmri("table5.csv"),
    output:
        scorecard=report(
            f"{RESULTS}/scorecard.csv", caption="../report/scorecard.rst", category="Scorecard"
        ),
    log:
        f"{LOGS}/scorecard.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **job(
            "scorecard",
            {
                "dataset": PLAN.dataset,
                "config": pick(config, "alpha", "simulation")
                | {"fmri": pick(FMRI, "enabled", "periods", "K", "d", "tau", "key_regions")},
            },
        ),
    shell:
        RUN


rule html_report:
    """One page with every result, the run's last lines, and its record."""
    input:
        results=reported_results(),
    output:
        html=f"{RESULTS}/report.html",
        summary=f"{RESULTS}/summary.txt",
        record=f"{RESULTS}/run.json",
    log:
        f"{LOGS}/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        **job("report", {"config": config} | pick(vars(PLAN), "dataset", "readings", "fallback")),
    shell:
        RUN
