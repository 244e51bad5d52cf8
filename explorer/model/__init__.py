"""Pure functions from a scenario to arrays and figures. Nothing here knows of Panel.

A quick function returns a result at once, in doubles. If that is provisional, its slow twin runs
in a worker process and yields ever better ones.
"""
