"""Interpolation on each point's nearest sites, for RBF-FD and for SciPy's `neighbors`.

`doubles` solves many stencils at once, and says how far to trust each. `multiword` solves them in
as many words as they need. `neighbours` finds them, and chooses between the two.
"""
