"""Results beside the paper's: the scorecard, LaTeX tables, the verdict and the HTML page."""
