"""Making data for the value network of `solver.search`, and training it."""
