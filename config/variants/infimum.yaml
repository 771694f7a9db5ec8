# The tables again, with the communities paired by T's infimum and not by their true labels.
name: infimum
simulation:
  matching: infimum
  d: [2, 6, 10]
fmri:
  enabled: false
