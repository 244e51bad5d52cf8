"""Choosing, judging and mapping the fit of a user's data."""
