"""Choosing ε: criteria, rules of thumb, and Luh's curve."""
