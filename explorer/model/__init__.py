"""Pure functions from a scenario to arrays and numbers. Nothing here knows of Panel.

A quick function returns a result at once, in double precision. If that result is provisional, the
matching slow function runs in a worker, and yields better results until the last one.
"""
