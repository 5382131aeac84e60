"""Training for `meta`, the learned rule that runs inside the solver's kernels."""
