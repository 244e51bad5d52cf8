"""Recomputes `large.json`, the exact values at 700 to 2,000 sites, without rbfcore.

    python -m tests.reference.large [--write] [NAME ...]

Millions of entries are too many for mpmath, so python-flint builds the matrices too. Doubling the
precision would cost too much, so each run names the two precisions that must agree.
"""

import argparse
import json
import sys
import time

import flint
from flint import arb, arb_mat

from tests import oracle
from tests.reference.generate import LEAST_DEGREE

# As a share of each number itself, since they span many orders of magnitude.
AGREED = 1e-14
OUTPUTS = ("values", "cardinal_0", "power")
# The interpolant is a series in ε², so a tiny ε stands in for the flat limit. Each precision has
# its own, so they agree only if the limit exists and has been reached.
FLAT = (2.0**-42, 2.0**-44)
# Of t = (εr)².
PHI = {
    "gaussian": lambda t: (-t).exp(),
    "multiquadric": lambda t: -(1 + t).sqrt(),
    "inverse_multiquadric": lambda t: 1 / (1 + t).sqrt(),
    "matern": lambda t: (1 + t.sqrt()) * (-t.sqrt()).exp(),
}


def outputs(run, epsilon):
    """Everything that is stored for a run, at the present precision."""
    x, y = oracle.large_problem(run)
    sites, probes = ([(arb(u), arb(v)) for u, v in each] for each in (x.tolist(), run["probes"]))
    phi, z, degree, n = PHI[run["kernel"]], arb(epsilon) ** 2, run["degree"], len(sites)
    powers = [(i, j) for i in range(degree + 1) for j in range(degree + 1 - i)]

    def kernel(p, q):
        across, up = p[0] - q[0], p[1] - q[1]
        return phi(z * (across * across + up * up))

    def monomials(p):
        return [p[0] ** i * p[1] ** j for i, j in powers]

    matrix = arb_mat(n + len(powers), n + len(powers))
    for i, p in enumerate(sites):
        for j, q in enumerate(sites[: i + 1]):
            matrix[i, j] = matrix[j, i] = kernel(p, q)
        for j, value in enumerate(monomials(p), n):
            matrix[i, j] = matrix[j, i] = value
    rows = [[kernel(p, q) for q in sites] + monomials(p) for p in probes]
    cardinal = matrix.solve(arb_mat(rows).transpose(), algorithm="approx").transpose().tolist()
    found = {
        "values": [sum(u[j] * value for j, value in enumerate(y.tolist())) for u in cardinal],
        "cardinal_0": [u[0] for u in cardinal],
    }
    if run["epsilon"] and degree >= LEAST_DEGREE.get(run["kernel"], -1):
        found["power"] = [
            (matrix[0, 0] - sum(a * b for a, b in zip(row, u, strict=True))).mid().sqrt()
            for row, u in zip(rows, cardinal, strict=True)
        ]
    return {name: [float(value.mid()) for value in values] for name, values in found.items()}


def agree(a, b):
    """Whether two sets of outputs do, number by number. NaN agrees with nothing."""
    return a.keys() == b.keys() and all(
        abs(u - v) <= AGREED * abs(v) for name in a for u, v in zip(a[name], b[name], strict=True)
    )


def settled(run):
    """The outputs at the higher of the run's two precisions, if the lower bears them out."""
    results = []
    for bits, tiny in zip(run["bits"], FLAT, strict=True):
        with flint.ctx.workprec(bits):
            results.append(outputs(run, run["epsilon"] or tiny))
    if not agree(*results):
        raise ArithmeticError(f"{run['name']} needs more bits than {run['bits']}: {results}")
    return results[1]


def main(arguments=None, path=oracle.REFERENCE / "large.json"):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME", help="default: every run")
    parser.add_argument("--write", action="store_true", help="store the results; default: check")
    options = parser.parse_args(arguments)
    runs = {run["name"]: run for run in json.loads(path.read_text())}
    if unknown := [name for name in options.names if name not in runs]:
        parser.error(f"There is no run {unknown[0]}. There are: {', '.join(runs)}.")
    all_agree = True
    for name in options.names or runs:
        run, start = runs[name], time.process_time()
        fresh = settled(run)
        same = agree({key: run.pop(key) for key in OUTPUTS if key in run}, fresh)
        seconds = time.process_time() - start
        print(f"{'agrees ' if same else 'DIFFERS'} {seconds:4.0f} s {name}", flush=True)
        all_agree &= same
        run.update(fresh)
        if options.write:
            path.write_text("[\n" + ",\n".join(map(json.dumps, runs.values())) + "\n]\n")
    return 0 if all_agree or options.write else 1


if __name__ == "__main__":
    sys.exit(main())
