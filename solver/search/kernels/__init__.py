"""The value network and its inputs, for LANES leaves at a time."""
