"""Solves at complex ε, for the Contour-Padé method and the ε-plane."""
