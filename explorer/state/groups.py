"""The results that a field can affect. A tab may add groups of its own in its settings."""


class Group:
    """The fields declared to affect one result, and those of the groups that it builds on."""

    def __init__(self, *builds_on: "Group") -> None:
        self.builds_on = builds_on


PLACE = Group()
"""The domain, or the data that stand in for it. Every key holds these."""
NODES = Group(PLACE)
KERNEL = Group()
"""The kernel but for its ε."""
SYSTEM = Group(NODES, KERNEL)
VALUES = Group()
"""What is sampled at the nodes."""
STUDY = Group(SYSTEM, VALUES)
"""The problem, at any ε and by any method."""
SOLVE = Group(STUDY)
"""The interpolant itself."""
FIT = Group(SOLVE)
"""With the part of it that is drawn."""

EQUATION = Group(SOLVE)
"""The solution of a differential equation."""

CONTOUR = Group(SYSTEM)
"""The poles inside the contour in the ε-plane."""
PROBE = Group()
"""The point x₀."""
SELECTION = Group(STUDY)
"""The ε that the chosen criterion picks."""

DISPLAY = Group()
"""Chooses among results, and changes none."""
