"""Visitors' own data: reading tables, cleaning them, typed formulas, and writing files."""
