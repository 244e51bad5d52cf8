"""The residue of s(x, ε) at a pole, by the trapezoidal rule on a tiny circle around it.

With m points on a circle of radius ρ, the rule is off by about ρᵐ from the regular part of s, and
by (δ/ρ)ᵐ if the centre misses the pole by δ. Unlike a formula with a null vector, it also serves
multiple zeros of det K, which symmetric sites have, and those that rounding has split.
"""

import cmath

import numpy as np
from flint import acb

from rbfcore._util import progress
from rbfcore._util.arrays import Array
from rbfcore.analysis.plane.exact import ExactFit, rounded
from rbfcore.analysis.plane.values import Goal, at_many_points
from rbfcore.arithmetic import multiprecision as mp
from rbfcore.errors import InputError, SingularError
from rbfcore.solvers.base import Estimate
from rbfcore.solvers.contour.determinant import Determinant
from rbfcore.solvers.rounding import SAFETY

# These are relative to the pole's size: the circle's radius, and how far off a given pole may be.
_RADIUS, _NEAR = 2.0**-32, 1e-3
# The relative step of the central differences, and the bits of det K that they need.
_STEP, _BITS = 2.0**-70, 200
_MOST_SAMPLES, _CHECKS = 8, 24


def polished(determinant: Determinant, guess: complex) -> complex:
    """Find the pole beside `guess` to double precision, by Schröder's iteration on det K."""
    # From a little way off, zeros that rounding has split look like one.
    z = guess * guess * (1 + _RADIUS) + 0j
    for _ in range(8):
        progress.advance(0)
        try:
            low, mid, high = (determinant.exact(z, _BITS, k * _STEP * z) for k in (-1, 0, 1))
        except SingularError:
            break
        with mp.precision(2 * _BITS):
            slope = (high - low) / (2 * _STEP * mid)
            curve = (high - 2 * mid + low) / (_STEP**2 * mid) - slope * slope
            step, multiplicity = complex(slope / curve), complex(-slope * slope / curve)
        z += z * step
        if not abs(z - guess * guess) < 2 * _NEAR * abs(z):
            break
        if abs(step) < 4 * _RADIUS and multiplicity.real > 0.5:
            root = cmath.sqrt(z)
            return root if abs(root - guess) < abs(root + guess) else -root
    raise InputError(f"There is no pole at ε = {guess:.6g}. Give one of the plane's poles.")


def residue_at(
    determinant: Determinant, data: Array, pole: complex, points: Array, goal: Goal
) -> Estimate:
    """Evaluate the residue. The samples are doubled until a few of the points agree."""
    system, centre = determinant.system, polished(determinant, pole)
    if not data.any():
        return Estimate(np.zeros(len(points), complex), np.zeros(len(points)))
    fits: dict[complex, ExactFit] = {}

    def rule(count: int, at: Array) -> Estimate:
        # The points must be evenly spaced to far more than double precision.
        with mp.precision(4 * _BITS):
            turns = [acb(2 * k / count).exp_pi_i() for k in range(count)]
            steps = [(turn * (_RADIUS * abs(centre))).mid() for turn in turns]
        total = np.zeros(len(at), object)
        for step in steps:
            if complex(step) not in fits:
                fits[complex(step)] = ExactFit(system, data, centre, step, _BITS)
            values = fits[complex(step)].balls(at)
            with mp.precision(4 * _BITS):
                total = total + values * (step / count)
        return rounded(total)

    # The residue vanishes at the sites, so the points alone may not show its size.
    few = np.vstack([each[:: len(each) // _CHECKS + 1] for each in (points, system.probes)])
    count, coarse = 2, rule(2, few)
    while True:
        fine = rule(2 * count, few)
        size = float(np.nanmax(np.abs(fine.value), initial=0))
        error = SAFETY * float(np.nanmax(np.abs(fine.value - coarse.value), initial=0))
        if error <= 1e-3 * goal.tolerance * size or count == _MOST_SAMPLES:
            break
        count, coarse = 2 * count, fine
    found = at_many_points(lambda at: rule(count, at), system, points, goal, size)
    assert found, "A residue has no limit on its work."
    return Estimate(found.value, found.error + error)
