"""Test the estimate of Prob3's bias where the truth is known: python benchmarks/prob3_bias.py"""

import numpy as np
from scipy.stats import norm

from hcrkit.mse.pooling import Replicates

YEARS, AUTOCORRELATION, REPEATS, PROB3 = np.arange(25), 0.8, 400, 0.05
SHAPES = {
    "Flat": np.full(len(YEARS), PROB3),
    "Rises for 10 years": PROB3 * np.minimum((YEARS + 1) / 10, 1),
    "Rises throughout": PROB3 * (YEARS + 1) / len(YEARS),
    "One early peak": PROB3 * (0.2 + 0.8 * np.exp(-np.square((YEARS - 6) / 4))),
}


def biases(chances: np.ndarray, replicates: int, repeats: int) -> tuple[float, float]:
    """The real bias and the mean estimate of it, for biomass that is a first-order series."""
    random, pool = (
        np.random.default_rng(1),
        Replicates.of(np.ones(replicates), np.zeros(replicates)),
    )
    found = []
    for _ in range(repeats):
        series = random.standard_normal((replicates, len(chances)))
        for year in range(1, len(chances)):
            series[:, year] *= np.sqrt(1 - AUTOCORRELATION**2)
            series[:, year] += AUTOCORRELATION * series[:, year - 1]
        below = (series < norm.ppf(chances)).astype(float)
        found.append((pool.highest(below) - chances.max(), pool.highest_bias(below)))
    real, estimated = np.mean(found, axis=0)
    return real, estimated


if __name__ == "__main__":
    for name, shape in SHAPES.items():
        cells = [biases(shape, replicates, REPEATS) for replicates in (100, 500, 2000)]
        shown = " | ".join(f"{100 * real:.1f} ({100 * ours:.1f})" for real, ours in cells)
        print(f"| {name} | {shown} |")
