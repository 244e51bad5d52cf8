"""How near each criterion comes to the best ε. Run as `python -m benchmarks.criteria`."""

from collections.abc import Sequence

import numpy as np

import rbfcore

KERNELS = ["gaussian", "multiquadric", "inverse_multiquadric", "inverse_quadratic"]
CRITERIA = {
    "loocv": {},
    "loocv, 1-norm": {"norm": 1},
    "loocv, maximum": {"norm": np.inf},
    **{name: {} for name in ("likelihood", "power", "safe", "hardy", "franke")},
}


def ratios(seed: int, names: Sequence[str]) -> dict[str, float]:
    """Return each choice's RMS error over the best ε's, for three random waves and a bump."""
    rng = np.random.default_rng(seed)
    dim = 1 if seed % 5 == 0 else 2
    waves, phases, centre = rng.normal(0, 2.5, (dim, 3)), rng.uniform(0, 6, 3), rng.random(dim)

    def f(p: np.ndarray) -> np.ndarray:
        bump = 1 / (1 + 4 * np.sum((p - centre) ** 2, axis=1))
        return np.sin(p @ waves + phases).sum(axis=1) + bump

    x = rbfcore.points.jittered(int(rng.integers(9, 14) * dim**1.7), dim, seed=seed)
    grid = rbfcore.points.uniform(15**2, dim)
    problem = x, f(x), rbfcore.kernel(KERNELS[seed % 4])
    best = rbfcore.select_epsilon(*problem, "error", f=f, points=grid).score
    chosen = [
        rbfcore.select_epsilon(*problem, name.split(",")[0], **CRITERIA[name]).epsilon
        for name in names
    ]
    rows = rbfcore.studies.sweep_epsilon(*problem, chosen, f=f, points=grid)
    return {name: row["rms_error"] / best for name, row in zip(names, rows, strict=True)}


if __name__ == "__main__":
    table = [ratios(seed, list(CRITERIA)) for seed in range(40)]
    print("| Criterion | Median | 90th percentile | Worst |\n|---|---|---|---|")
    for name in CRITERIA:
        figures = np.quantile([row[name] for row in table], [0.5, 0.9, 1])
        print(f"| {name} | " + " | ".join(f"{float(f'{v:.3g}'):g}" for v in figures) + " |")
