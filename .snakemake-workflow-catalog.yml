usage:
  mandatory-flags:
    desc: No flags are needed. Install the frobnet package beside Snakemake first, with `pip install .` in a clone.
    flags: ""
  software-stack-deployment:
    conda: true
  report: true
