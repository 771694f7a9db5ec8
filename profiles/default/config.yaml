# Snakemake reads this unasked, because it lies beside the Snakefile.
# It lets a run that was killed resume without a flag.
rerun-incomplete: true
