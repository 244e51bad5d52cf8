"""Finding one pole from nearby in double precision, and following it while the sites move."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from rbfcore._util import progress, threads
from rbfcore._util.arrays import Array
from rbfcore.assembly.system import System
from rbfcore.solvers.contour.complex_system import ComplexSystem

# The cell of one step, relative to the pole's size, and the least share of a move that it may take.
_CELL, _LEAST_SHARE = 0.02, 2.0**-8
# A trail needs few digits, so it can run close to where double precision fails.
_TOLERANCE = 1e-4

Move = Callable[[float], ComplexSystem]
"""It gives the system at a share of the way from one system to the next."""


def nearby_pole(
    system: ComplexSystem, seed: complex, cell: float, tolerance: float = 1e-6
) -> complex | None:
    """Find a pole within two cells of `seed`, and return its image in the first quadrant.

    This is the secant method on 1/(vᵀR⁻¹v), which behaves like the least eigenvalue of
    R = BᵀAB.
    """

    def reduced(epsilon: complex) -> Array:
        return system.reduced(system.kernel_blocks(np.array([epsilon**2])))[0]

    def least(epsilon: complex) -> complex:
        return 1 / (vector @ np.linalg.solve(reduced(epsilon), vector))

    try:
        with np.errstate(all="ignore"):
            vector = np.linalg.svd(reduced(seed))[0][:, -1]
            a, b = seed, seed + 0.1 * cell
            start = fa = least(a)
            for _ in range(12):
                fb = least(b)
                a, fa, b = b, fb, b - fb * (b - a) / (fb - fa)
                if not abs(b - seed) < 2 * cell:
                    return None
                if abs(b - a) < tolerance * abs(b) and abs(fb) < 1e-2 * abs(start):
                    on_axis = abs(b.real) < 10 * tolerance * abs(b)
                    return complex(0 if on_axis else abs(b.real), abs(b.imag))
    except (np.linalg.LinAlgError, IndexError):
        pass
    return None


def pole_trails(systems: Sequence[System], poles: Sequence[complex]) -> list[Array]:
    """Follow poles of the first system through the others, as the lifted sites move in lines.

    Where two poles meet on an axis, a trail goes on with one of them. It ends where double
    precision loses its pole. Those that do not even start are left out.
    """
    moves = [_move(start, end) for start, end in pairwise(systems)]
    trails = [[pole] for pole in poles]
    with threads.single_blas(True):
        for trail in trails:
            for move in moves:
                if not _follow(move, trail):
                    break
    return [np.array(trail) for trail in trails if len(trail) > 1]


def _move(start: System, end: System) -> Move:
    @cache
    def at(share: float) -> ComplexSystem:
        lifted = (1 - share) * start.lifted + share * end.lifted
        return ComplexSystem(replace(start, lifted=lifted))

    return at


def _follow(move: Move, trail: list[complex]) -> bool:
    """Extend the trail along one move, and say whether it reached the end."""
    done, step = 0.0, 1.0
    while done < 1:
        progress.advance(0)
        share, cell = min(done + step, 1), _CELL * abs(trail[-1])
        found = _step(move(share), trail[-1], cell)
        # If the way back leads elsewhere, the step has jumped to another pole.
        back = found and _step(move(done), found, cell)
        if found and back and abs(back - trail[-1]) < 0.05 * cell:
            trail.append(found)
            done, step = share, 2 * step
        elif step > _LEAST_SHARE:
            step /= 2
        else:
            done = min(done + 4 * _LEAST_SHARE, 1)
            if not (found := _past_collision(move(done), trail[-1])):
                return False
            trail.append(found)
    return True


def _past_collision(system: ComplexSystem, pole: complex) -> complex | None:
    """Find a pole that has just met its mirror image. The two turn onto an axis, or leave it."""
    cell = 2 * _CELL * abs(pole)
    if min(pole.real, pole.imag) > 3 * cell:
        return None
    seeds = (pole + cell * turn for turn in (1 + 1j, 1 - 1j, -0.5 + 1j, -0.5 - 1j))
    found = [each for seed in seeds if (each := nearby_pole(system, seed, cell, _TOLERANCE))]
    return min(found, key=lambda each: abs(each - pole), default=None)


def _step(system: ComplexSystem, pole: complex, cell: float) -> complex | None:
    """Find where a pole has gone. The search starts beside it, in case that it has not moved."""
    return nearby_pole(system, pole + 0.3 * cell, cell, _TOLERANCE)
