"""Times one fit's views, and prints JSON. `extended` runs this in a process of its own."""

import json
import resource
import sys
import time

import rbfcore

GRID = rbfcore.points.uniform(100**2, dim=2)
VIEWS = {
    "values": lambda s: s(GRID),
    "cardinal": lambda s: s.cardinal(GRID, 0),
    "power": lambda s: s.power(GRID),
    "condition": lambda s: s.report.condition,
}


def measure(n: int, name: str, epsilon: float, method: str, views: list[str], skip: int) -> dict:
    x = rbfcore.points.halton(n + skip, dim=2)[skip:]
    # Contour-Padé gets its paper's function, for it keeps only about four digits of Franke's.
    f = rbfcore.functions.fornberg_wright if method == "contour_pade" else rbfcore.functions.franke
    y, start = f(x), time.perf_counter()
    s = rbfcore.fit(x, y, rbfcore.kernel(name, epsilon), method=method)
    seconds = {"fit": time.perf_counter() - start}
    for view in views:
        start = time.perf_counter()
        VIEWS[view](s)
        seconds[view] = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    return {"seconds": seconds, "digits": s.report.digits, "megabytes": peak}


if __name__ == "__main__":
    n, name, epsilon, method, views, skip = json.loads(sys.argv[1])
    # Another problem comes first. It loads the machine code and leaves nothing else to use again.
    size, shape = (n, epsilon) if method == "direct" else (40, 0.3)
    measure(size, name, shape, method, views, skip + 50)
    print(json.dumps(measure(n, name, epsilon, method, views, skip)))
