"""Visitors' own data, from a file to a fit's input, and from its results back to a file.

`reading` turns bytes into a `table.Table`, whose cells `values` interprets. `columns` chooses the
coordinates and the value, and `dataset` cleans them for fitting. A fit is evaluated at the `points`
of a second file or on `rasters`, and `writing` saves the result. `formula` reads typed formulas.
"""
