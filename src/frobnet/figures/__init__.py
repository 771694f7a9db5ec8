"""Figures from finished tables, in one style. Nothing here computes a statistic."""
