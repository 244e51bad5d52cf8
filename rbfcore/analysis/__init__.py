"""Studying a fit: diagnostics, the complex ε-plane, and choosing ε."""
