# snakemake --profile workflow/profiles/slurm
# Each rule declares its own threads, memory and time.
executor: slurm
jobs: 100
local-cores: 2
latency-wait: 60
rerun-incomplete: true
# Most jobs take seconds, so look for finished ones sooner than the plugin's default.
slurm-init-seconds-before-status-checks: 5
# squeue needs no accounting database. Use sacct if your cluster's MinJobAge is under 5 minutes.
slurm-status-command: squeue
# Name these if your cluster has no defaults:
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
