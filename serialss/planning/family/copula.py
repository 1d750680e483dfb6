"""Samples of several products' demands that move together, as their forecast errors have."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from serialss.model import Demand
from serialss.model.demand import Array

_CELLS, _TABLE, _TRIAL = 12_000_000, 100_000, 20_000
"""The most draws in all; those that stand for one distribution; and those of a trial sample."""


def correlated(demands: Sequence[Demand], correlations: Array, horizon: int) -> Array | None:
    """Replications × periods × products of these demands, moving together; None if they do not.

    They come from a normal copula. Skewed demands weaken its correlations, so those are raised
    until a trial sample shows the ones that were measured.
    """
    size, rng = len(demands), np.random.default_rng(0)
    if np.abs(correlations - np.eye(size)).max() < 0.01:
        return None
    tables = [np.sort(each.sample(rng, (_TABLE,))) for each in demands]

    def drawn(normals: Array, asked: Array) -> Array:
        values, vectors = np.linalg.eigh(asked)
        root = vectors * np.sqrt(np.maximum(values, 0.0)) @ vectors.T
        sample = ndtr(normals @ (root / np.linalg.norm(root, axis=0)))
        for column, table in zip(sample.T, tables, strict=True):
            column[:] = table[np.minimum(column * _TABLE, _TABLE - 1).astype(int)]
        return np.asarray(sample)

    asked, trial = correlations.copy(), rng.standard_normal((_TRIAL, size))
    varies = np.array([table[0] < table[-1] for table in tables])
    for _ in range(4):
        sample = drawn(trial, asked)
        sample = (sample - sample.mean(axis=0)) / np.maximum(sample.std(axis=0), 1e-300)
        gap = (correlations - sample.T @ sample / _TRIAL) * np.outer(varies, varies)
        asked = np.clip(asked + gap, -1, 1)
        np.fill_diagonal(asked, 1)
    periods = max(2000, 20 * horizon)
    runs = int(np.clip(_CELLS // (periods * size), 8, 128))
    paths = np.empty((runs, periods, size))
    for path in paths:
        path[:] = drawn(rng.standard_normal((periods, size)), asked)
    return paths
