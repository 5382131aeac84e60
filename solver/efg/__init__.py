"""Any two-player zero-sum game with perfect recall, in sequence form, and its readers."""
