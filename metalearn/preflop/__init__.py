"""Making data for the network that values flops before they are dealt, and training it."""
