"""The results that a field can affect. A tab may add groups of its own in its settings."""


class Group:
    """The fields declared to affect one result, and those of the groups that it builds on."""

    def __init__(self, *builds_on: "Group") -> None:
        self.builds_on = builds_on


PLACE = Group()
"""These choose the domain, or the data that take its place. Every key holds them."""
NODES = Group(PLACE)
KERNEL = Group()
"""These choose the kernel, except for its ε."""
SYSTEM = Group(NODES, KERNEL)
VALUES = Group()
"""These choose what is sampled at the nodes."""
STUDY = Group(SYSTEM, VALUES)
"""These pose the problem, at any ε and by any method."""
SOLVE = Group(STUDY)
"""These determine the fit itself."""
FIT = Group(SOLVE)
"""These also say which part of the fit is drawn."""

EQUATION = Group(SOLVE)
"""These determine the solution of a differential equation."""

CONTOUR = Group(SYSTEM)
"""These determine the poles inside the contour in the ε-plane."""
PROBE = Group()
"""This chooses the point x₀."""
SELECTION = Group(STUDY)
"""These determine the ε that the chosen criterion picks."""

DISPLAY = Group()
"""These choose among results, and change none."""
