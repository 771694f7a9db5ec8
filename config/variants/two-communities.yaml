# The fMRI analysis alone, with K fixed at the value that the paper reports.
name: two-communities
simulation:
  enabled: false
fmri:
  K: 2
