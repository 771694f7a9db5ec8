# From a source of fMRI data to each subject's regional time series.


# Only a missing file has a rule, so nothing can delete a download or fetch it twice.
if PLAN.missing:

    rule download:
        """Fetch one subject's StarPlus file."""
        output:
            mat=str(Path(FMRI["data_dir"]).expanduser() / starplus.file_name("{subject}")),
        log:
            f"{LOGS}/download/{{subject}}.log",
        wildcard_constraints:
            subject="|".join(PLAN.missing),
        localrule: True
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=1000,
            runtime=120,
        params:
            **job(
                "download",
                pick(FMRI, "base_url", "timeout", "retries")
                | {"fingerprint": FMRI["check_fingerprint"]},
            ),
        shell:
            RUN


rule synthesise:
    """Write synthetic subjects in the StarPlus layout."""
    output:
        mat=per_subject(f"{RESULTS}/fmri/synthetic/raw/{{subject}}.mat"),
        planted=f"{RESULTS}/fmri/synthetic/raw/planted.csv",
    log:
        f"{LOGS}/synthesise.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **job("synthesise", pick(config, "seed")),
    shell:
        RUN


rule average_rois:
    """Average one subject's data over each region."""
    input:
        data=subject_data,
    output:
        series=f"{DATASET}/roi/{{subject}}.tsv",
        notes=f"{DATASET}/roi/{{subject}}.json",
        atlas=f"{DATASET}/atlas/{{subject}}.nii.gz" if PLAN.has_atlas else [],
    log:
        f"{LOGS}/{{dataset}}/average_rois/{{subject}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **job("average_rois", subject_settings),
    shell:
        RUN
