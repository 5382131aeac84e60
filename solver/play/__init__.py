"""Whole hands, from the blinds to the showdown: their rules, and playing them."""
