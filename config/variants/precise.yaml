# A hundred times the runs, for a tenth of the Monte Carlo error. It suits a cluster.
name: precise
simulation:
  replicates: 100000
fmri:
  enabled: false
