"""Speed and memory, each against a baseline from the same run. `make benchmark` runs them."""
