"""Training the `meta` that solves any game in sequence form."""
