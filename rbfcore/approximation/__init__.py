"""Fits that are not one linear system: moving least squares, and multilevel interpolation."""
