# From regional time series to Tables 4 and 5 and Figures 2-4, and checks on them.


rule threshold:
    """Correlate the regions in each period and keep the strongest pairs."""
    input:
        series=per_subject(rules.average_rois.output.series),
    output:
        edges=f"{READING}/edges.csv",
    log:
        f"{LOGS}/{{dataset}}/{{reading}}/threshold.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=ANALYSIS_MINUTES,
    params:
        **job("threshold", {"periods": PLAN.periods, "density": FMRI["density"]}),
    shell:
        RUN


rule choose_k:
    """Choose K for a subject's periods together, and detect the communities."""
    input:
        series=per_subject(rules.average_rois.output.series),
        edges=rules.threshold.output.edges,
    output:
        communities=f"{READING}/communities.csv",
        steps=f"{READING}/k_steps.csv",
    log:
        f"{LOGS}/{{dataset}}/{{reading}}/choose_k.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=ANALYSIS_MINUTES,
    params:
        **job("choose_k", analysis("K", "density")),
    shell:
        RUN


rule pairwise_tests:
    """Test each pair of periods."""
    input:
        series=per_subject(rules.average_rois.output.series),
        edges=rules.threshold.output.edges,
        communities=rules.choose_k.output.communities,
    output:
        table4=report(
            f"{READING}/table4.csv",
            caption="../report/table4.rst",
            category="fMRI: {dataset} data",
            subcategory="{reading}",
        ),
    log:
        f"{LOGS}/{{dataset}}/{{reading}}/pairwise_tests.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=ANALYSIS_MINUTES,
    params:
        **job(
            "pairwise_tests",
            {
                "periods": PLAN.periods,
                "analysis": analysis("K", "density", "d", "tau", "permutations"),
            },
        ),
    shell:
        RUN


rule fmri_tables:
    """Table 5, and both tables in LaTeX."""
    input:
        communities=rules.choose_k.output.communities,
        table4=rules.pairwise_tests.output.table4,
    output:
        table5=report(
            f"{READING}/table5.csv",
            caption="../report/table5.rst",
            category="fMRI: {dataset} data",
            subcategory="{reading}",
        ),
        tex4=f"{READING}/table4.tex",
        tex5=f"{READING}/table5.tex",
    log:
        f"{LOGS}/{{dataset}}/{{reading}}/fmri_tables.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **job("fmri_tables", pick(vars(PLAN), "key_regions")),
    shell:
        RUN


rule graph_figures:
    """One subject's graph in each period."""
    input:
        edges=rules.threshold.output.edges,
        communities=rules.choose_k.output.communities,
    output:
        png=report(
            expand(f"{READING}/figure{{number}}.png", number=GRAPH_FIGURES, allow_missing=True),
            caption="../report/graphs.rst",
            category="fMRI: {dataset} data",
            subcategory="{reading}",
        ),
        pdf=expand(f"{READING}/figure{{number}}.pdf", number=GRAPH_FIGURES, allow_missing=True),
    log:
        f"{LOGS}/{{dataset}}/{{reading}}/graph_figures.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        **job("graph_figures", {"subject": PLAN.figure_subject}),
    shell:
        RUN


rule community_maps:
    """Each subject's communities as a NIfTI image."""
    input:
        communities=rules.choose_k.output.communities,
        atlases=per_subject(f"{DATASET}/atlas/{{subject}}.nii.gz"),
    output:
        maps=per_subject(f"{READING}/maps/{{subject}}.nii.gz"),
    log:
        f"{LOGS}/{{dataset}}/{{reading}}/community_maps.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **job("community_maps", {}),
    shell:
        RUN


rule false_alarms:
    """Test random halves of one period against each other."""
    input:
        series=per_subject(rules.average_rois.output.series),
    output:
        rates=f"{READING}/false_alarms.csv",
    log:
        f"{LOGS}/{{dataset}}/{{reading}}/false_alarms.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=ANALYSIS_MINUTES,
    params:
        **job(
            "false_alarms",
            {
                "periods": PLAN.periods,
                "splits": FMRI["splits"],
                "analysis": analysis("K", "density", "d", "tau", "permutations"),
            },
        ),
    shell:
        RUN


rule density_sweep:
    """Repeat the analysis at other densities."""
    input:
        series=per_subject(rules.average_rois.output.series),
    output:
        sweep=f"{DATASET}/density_sweep.csv",
    log:
        f"{LOGS}/{{dataset}}/density_sweep.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=ANALYSIS_MINUTES,
    params:
        **job(
            "density_sweep",
            pick(vars(PLAN), "periods", "readings")
            | {
                "densities": FMRI["densities"],
                "analysis": analysis("K", "d", "tau", "permutations"),
            },
        ),
    shell:
        RUN


rule density_figure:
    """How K and the verdicts move with the density."""
    input:
        sweep=rules.density_sweep.output.sweep,
    output:
        png=report(
            f"{DATASET}/density_sweep.png",
            caption="../report/density.rst",
            category="fMRI: {dataset} data",
        ),
        pdf=f"{DATASET}/density_sweep.pdf",
    log:
        f"{LOGS}/{{dataset}}/density_figure.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **job("density_figure", pick(config, "alpha")),
    shell:
        RUN
