"""A few weighted flops that stand for many, and how far their averages may be from the whole's."""
