"""Recomputes the stored reference values from their inputs, without rbfcore.

    python -m tests.reference.generate [--write] [NAME ...]

The formulas are those of `tests/oracle.py`, in mpmath. python-flint only solves the systems and
takes the determinants, which mpmath does far more slowly.
"""

import argparse
import json
import sys
from functools import cache
from itertools import combinations_with_replacement

import flint
import mpmath as mp
import numpy as np

from tests import oracle

# Shares of an array's largest entry. Two precisions must agree beyond doubles, and a stored value
# may then differ by its own rounding.
SETTLED, STORED = 1e-20, 1e-15
FIRST_BITS, MOST_BITS = 128, 2**15
MOST_FOR_CARDINAL = 110
# The least degree of polynomial with which each kernel has a power function; otherwise −1.
LEAST_DEGREE = {"multiquadric": 0, "linear": 0, "cubic": 1, "thin_plate_spline": 1, "quintic": 2}
RUN_OUTPUTS = ("values", "cardinal_0", "lebesgue", "loocv", "power")
POLE_OUTPUTS = ("determinant_order", "pole_count", "first_quadrant_poles")


def difference(a, b):
    """The largest between two sets of named numbers, each as a share of its largest entry."""
    if a.keys() != b.keys():
        return np.inf
    shares = []
    for name in a:
        u, v = np.array(a[name], object), np.array(b[name], object)
        if u.shape != v.shape:
            return np.inf
        gap = max((abs(s - t) for s, t in zip(u.flat, v.flat, strict=True)), default=0)
        shares.append(float(gap / max(map(abs, [*u.flat, *v.flat]))) if gap else 0.0)
    return np.max(shares)


def settled(compute):
    """What `compute()` gives once doubling the precision no longer changes it."""
    bits, before = FIRST_BITS, {}
    while bits <= MOST_BITS:
        with mp.workprec(bits), flint.ctx.workprec(bits):
            try:
                now = compute()
            except ZeroDivisionError:  # Singular at this precision.
                now = {}
            if now and difference(now, before) <= SETTLED:
                return now
        bits, before = 2 * bits, now
    raise ArithmeticError(f"No two precisions up to {MOST_BITS} bits agree.")


def to_arb(number):
    sign, mantissa, exponent, _ = mp.mpf(number)._mpf_
    return flint.arb((int(-mantissa if sign else mantissa), int(exponent)))


def from_arb(ball):
    return mp.mpf(tuple(map(int, ball.mid().man_exp())))


def solve(matrix, columns):
    """The solution for each of these right-hand sides."""
    a, b = (flint.arb_mat([[*map(to_arb, row)] for row in m]) for m in (matrix.tolist(), columns))
    solution = a.solve(b.transpose(), algorithm="approx").transpose()
    return [[*map(from_arb, row)] for row in solution.tolist()]


def determinant_of(case):
    """The function from a complex ε to the system's determinant."""
    x, phi = case["points"], oracle.PHI[case["kernel"]]

    @cache
    def geometry(bits):
        """The linear kernel's system: minus the distances, bordered by the polynomials."""
        return oracle.system(x, "linear", 1, case["degree"]).tolist()

    def det(epsilon):
        rows = geometry(mp.mp.prec)
        matrix = flint.acb_mat(len(rows), len(rows))
        for i, j in combinations_with_replacement(range(len(rows)), 2):
            entry = phi(epsilon * -rows[i][j]) if j < len(x) else mp.mpf(rows[i][j])
            matrix[i, j] = matrix[j, i] = flint.acb(to_arb(entry.real), to_arb(entry.imag))
        ball = matrix.det()
        if ball.rel_accuracy_bits() < 30:
            raise ZeroDivisionError
        return mp.mpc(from_arb(ball.real), from_arb(ball.imag))

    return det


def outputs(problem, epsilon):
    """Everything that is stored for one ε, at the present precision."""
    x, y, name, degree = (problem[key] for key in ("points", "data", "kernel", "degree"))
    n = len(x)
    # The interpolant is a series in ε², so a tiny ε stands in for the flat limit. It shrinks as the
    # precision grows, so two precisions agree only if the limit exists and has been reached.
    shape = mp.mpf(epsilon) or mp.ldexp(1, -32 - mp.mp.prec.bit_length())
    matrix = oracle.system(x, name, shape, degree)
    rows = oracle.rows(problem["probes"], x, name, shape, degree)
    data = [*y] + [0] * (matrix.rows - n)
    if n > MOST_FOR_CARDINAL:
        (c,) = solve(matrix, [data])
        return {"values": [mp.fdot(row, c) for row in rows]}
    c, *rest = solve(matrix, [data, *rows, *mp.eye(matrix.rows).tolist()[:n]])
    cardinal, inverse = rest[: len(rows)], rest[len(rows) :]
    found = {
        "values": [mp.fdot(row, c) for row in rows],
        "cardinal_0": [u[0] for u in cardinal],
        "lebesgue": [mp.fsum(u[:n], absolute=True) for u in cardinal],
        # Rippa's formula.
        "loocv": [c[k] / inverse[k][k] for k in range(n)],
    }
    if epsilon and degree >= LEAST_DEGREE.get(name, -1):
        squares = [matrix[0, 0] - mp.fdot(row, u) for row, u in zip(rows, cardinal, strict=True)]
        found["power"] = [mp.sqrt(square) for square in squares]
    return found


def run(problem, epsilon):
    found = settled(lambda: outputs(problem, epsilon))
    return {name: [float(value) for value in values] for name, values in found.items()}


def order_at_zero(det):
    """m in det A ~ εᵐ, from halving a tiny ε."""
    tiny = mp.ldexp(1, -24)
    slope = settled(lambda: {"slope": mp.log(abs(det(2 * tiny) / det(tiny)), 2)})["slope"]
    if abs(slope - round(slope)) > 1e-6:
        raise ArithmeticError(f"The determinant goes as ε^{float(slope)}, which is no whole power.")
    return round(slope)


def log_on_circle(g, radius):
    """Points z around the upper half of a circle, and a continuous log g(z), with g real at its
    ends. Their number doubles until the phase moves by less than a quarter turn a step."""
    at = cache(lambda turn: complex(mp.log(g(radius * mp.expjpi(turn)))))
    for steps in 2 ** np.arange(5, 13):
        turns = np.arange(steps + 1) / steps
        logs = np.array([at(float(turn)) for turn in turns])
        phase = np.unwrap(logs.imag)
        if np.abs(np.diff(phase)).max() < np.pi / 2:
            return float(radius) * np.exp(1j * np.pi * turns), logs.real + 1j * phase
    raise ArithmeticError("A zero lies on the circle, or very near it.")


def rough_zeros(z, logs, count):
    """The zeros inside the circle, from their power sums, which are Fourier coefficients."""
    if not count:
        return []
    # What is left of log g is periodic, and holds −sₖ/(k zᵏ) for each power sum sₖ.
    periodic, weights = logs - logs[0] - 1j * count * np.unwrap(np.angle(z)), np.ones(len(z))
    weights[[0, -1]] = 0.5
    sums = [-k * np.average((periodic * z**k).real, weights=weights) for k in range(count + 1)]
    coefficients = [1.0]
    for k in range(1, count + 1):  # Newton's identities.
        coefficients.append(-np.dot(coefficients, sums[k:0:-1]) / k)
    return np.roots(coefficients)


def polished(g, start):
    """A zero of g, by the secant method."""
    a, b = mp.mpc(start) * (1 + mp.ldexp(1, -20)), mp.mpc(start)
    at_a = g(a)
    for _ in range(50):
        at_b = g(b)
        a, at_a, b = b, at_b, b - at_b * (b - a) / (at_b - at_a)
        if abs(b - a) < SETTLED * abs(b):
            return b
    raise ArithmeticError(f"No zero was found near {start}.")


def poles(case):
    det = determinant_of(case)
    order, radius = order_at_zero(det), mp.mpf(case["radius"])

    def g(z):
        """det A in z = ε², without its zero at the origin. Each zero stands for two poles, ±√z."""
        return det(mp.sqrt(z)) / z ** (order // 2)

    # A count needs only the 30 bits that each determinant is checked for, so it is made once.
    circle = cache(lambda: log_on_circle(g, radius**2))

    def search():
        z, logs = circle()
        count = round((logs[-1] - logs[0]).imag / np.pi)
        zeros = [polished(g, start) for start in rough_zeros(z, logs, count)]
        distinct = {(round(float(each.real), 12), round(float(each.imag), 12)) for each in zeros}
        if len(distinct) != count or any(abs(each) >= radius**2 for each in zeros):
            raise ArithmeticError("Polishing did not give each counted zero once.")
        roots = [mp.sqrt(mp.chop(each, SETTLED)) for each in zeros]
        listed = [[root.real, root.imag] for root in sorted(roots, key=abs) if root.imag >= 0]
        return {"pole_count": 2 * count, "first_quadrant_poles": listed}

    found = settled(search)
    listed = [[float(part) for part in pole] for pole in found["first_quadrant_poles"]]
    return {"determinant_order": order, **found, "first_quadrant_poles": listed}


def disagreement(stored, fresh):
    """How far the outputs of a stored run or pole set are from fresh ones."""
    names = stored.keys() & {*RUN_OUTPUTS, *POLE_OUTPUTS}
    return difference({name: stored[name] for name in names}, fresh)


def regenerated(problem):
    """A label, the stored entry and its fresh outputs, for each run or for the pole set."""
    if "runs" not in problem:
        yield problem["name"], problem, poles(problem)
    for stored in problem.get("runs", ()):
        epsilon = stored["epsilon"]
        yield f"{problem['name']} at epsilon {epsilon}", stored, run(problem, epsilon)


def main(arguments=None, folder=oracle.REFERENCE):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME", help="default: every problem")
    parser.add_argument("--write", action="store_true", help="store the results; default: check")
    options = parser.parse_args(arguments)
    paths = [folder / "interpolants.json", folder / "poles.json"]
    files = {path: json.loads(path.read_text()) for path in paths}
    known = [problem["name"] for problems in files.values() for problem in problems]
    if unknown := [name for name in options.names if name not in known]:
        parser.error(f"There is no problem {unknown[0]}. There are: {', '.join(known)}.")
    all_agree = True
    for path, problems in files.items():
        chosen = [each for each in problems if each["name"] in (options.names or known)]
        for problem in chosen:
            for label, stored, fresh in regenerated(problem):
                gap = disagreement(stored, fresh)
                print(f"{'agrees ' if gap <= STORED else 'DIFFERS'} {gap:7.1e} {label}", flush=True)
                all_agree &= gap <= STORED
                for name in RUN_OUTPUTS:
                    stored.pop(name, None)
                stored.update(fresh)
        if options.write and chosen:
            path.write_text("[\n" + ",\n".join(map(json.dumps, problems)) + "\n]\n")
    return 0 if all_agree or options.write else 1


if __name__ == "__main__":
    sys.exit(main())
