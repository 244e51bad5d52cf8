"""Recomputes `operators.json`, the exact solutions of collocation problems, in mpmath alone.

    python -m tests.reference.operators [--write] [NAME ...]

The solution is Σⱼ cⱼ Mⱼʸ Φ(x − y) at y = xⱼ, plus a polynomial, with Σⱼ cⱼ Mⱼp = 0 for each
polynomial p. Mⱼ is the operator of condition j in the symmetric form, and the identity in Kansa's.
"""

import argparse
import json
import math
import sys
from functools import cache
from itertools import product

import mpmath as mp

from tests import oracle
from tests.reference.generate import STORED, difference, settled

# The sign and the exponent of ±(1 + ε²r²)^β.
POWERS = {"multiquadric": (-1, 0.5), "inverse_multiquadric": (1, -0.5)}


def profile_derivative(kernel, z, t, order):
    """The derivative of that order of φ as a function of t = r², where z = ε²."""
    if kernel == "gaussian":
        return (-z) ** order * mp.exp(-z * t)
    sign, beta = POWERS[kernel]
    falling = math.prod(beta - k for k in range(order))
    return sign * falling * z**order * mp.sqrt(1 + z * t) ** int(2 * (beta - order))


@cache
def chain_rule(index):
    """The terms of ∂^index φ(|d|²), each a factor, the powers of 2d, and the order of φ.

    On a line, (d/dx)ⁿ φ(x²) = Σₖ n! / (k! (n − 2k)!) · (2x)ⁿ⁻²ᵏ φ⁽ⁿ⁻ᵏ⁾(x²). The axes multiply.
    """
    terms = []
    for ks in product(*(range(n // 2 + 1) for n in index)):
        pairs = list(zip(index, ks, strict=True))
        factor = math.prod(math.perm(n, 2 * k) // math.factorial(k) for n, k in pairs)
        terms.append((factor, [n - 2 * k for n, k in pairs], sum(index) - sum(ks)))
    return terms


def kernel_derivative(kernel, epsilon, gap, index):
    """∂^index Φ at the point `gap`."""
    z, t = mp.mpf(epsilon) ** 2, mp.fdot(gap, gap)
    return mp.fsum(
        factor
        * mp.fprod((2 * d) ** power for d, power in zip(gap, powers, strict=True))
        * profile_derivative(kernel, z, t, order)
        for factor, powers, order in chain_rule(tuple(index))
    )


def on_monomial(operator, point, powers):
    """An operator, as a list of [coefficient, multi-index], applied to a monomial at a point."""
    return mp.fsum(
        c
        * mp.fprod(
            math.perm(power, n) * x ** max(power - n, 0)
            for x, power, n in zip(point, powers, index, strict=True)
        )
        for c, index in operator
    )


def derivatives(problem, run):
    """The solution's derivatives at the probes, by multi-index, at the present precision."""
    conditions = [
        (each["operator"], [mp.mpf(x) for x in point])
        for each in problem["conditions"]
        for point in each["points"]
    ]
    dim, degree = len(conditions[0][1]), run["degree"]
    columns = conditions
    if run["form"] == "kansa":
        columns = [([[1, [0] * dim]], point) for _, point in conditions]
    monomials = [each for each in product(range(degree + 1), repeat=dim) if sum(each) <= degree]

    def entry(in_x, x, in_y, y):
        gap, total = [u - v for u, v in zip(x, y, strict=True)], mp.mpf(0)
        for (a, first), (b, second) in product(in_x, in_y):
            index = [i + j for i, j in zip(first, second, strict=True)]
            derivative = kernel_derivative(run["kernel"], run["epsilon"], gap, index)
            # A derivative in y is minus one in x.
            total += (-1) ** sum(second) * derivative * a * b
        return total

    def row(operator, point):
        polynomial = [on_monomial(operator, point, each) for each in monomials]
        return [entry(operator, point, *column) for column in columns] + polynomial

    zeros = [0] * len(monomials)
    side = [[on_monomial(*column, each) for column in columns] + zeros for each in monomials]
    values = [value for each in problem["conditions"] for value in each["values"]]
    coefficients = mp.lu_solve([row(*each) for each in conditions] + side, values + zeros)
    probes = [[mp.mpf(x) for x in point] for point in problem["probes"]]
    return {
        name: [mp.fdot(row([[1, list(map(int, name))]], point), coefficients) for point in probes]
        for name in run["derivatives"]
    }


def regenerated(problem, run):
    """What `derivatives` settles on as the precision doubles, rounded to double precision."""
    exact = settled(lambda: derivatives(problem, run))
    return {name: [float(value) for value in values] for name, values in exact.items()}


def main(arguments=None, path=oracle.REFERENCE / "operators.json"):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME", help="default: every problem")
    parser.add_argument("--write", action="store_true", help="store the results; default: check")
    options = parser.parse_args(arguments)
    problems = {problem["name"]: problem for problem in json.loads(path.read_text())}
    if unknown := [name for name in options.names if name not in problems]:
        parser.error(f"There is no problem {unknown[0]}. There are: {', '.join(problems)}.")
    all_agree = True
    for name in options.names or problems:
        for run in problems[name]["runs"]:
            fresh = regenerated(problems[name], run)
            gap = difference(run["derivatives"], fresh)
            label = f"{name}-{run['form']}-{run['kernel']}-{run['epsilon']}"
            print(f"{'agrees ' if gap <= STORED else 'DIFFERS'} {gap:7.1e} {label}", flush=True)
            all_agree &= gap <= STORED
            run["derivatives"] = fresh
    if options.write:
        path.write_text("[\n" + ",\n".join(map(json.dumps, problems.values())) + "\n]\n")
    return 0 if all_agree or options.write else 1


if __name__ == "__main__":
    sys.exit(main())
