# The paper's limit is in d. What happens to each rule as d grows?
name: many-bootstraps
simulation:
  d: [2, 10, 25, 50, 100, 200]
  tau: [0]
fmri:
  enabled: false
