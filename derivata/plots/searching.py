"""Equilibria by Newton's method from many starts, for a figure of a model that cannot be solved.

Unlike solving, this can miss one, so the figure says how they were found.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
STARTS = 60
STEPS = 60
MOST_FOUND = 12


def searched(
    change: Callable[[Array], Array], slope: Callable[[Array], Array], signs: list[int], cases: int
) -> list[Array]:
    """Return the least, the second least, ... zero of `change` in each case, NaN where it has none.

    A state has the shape (states, starts, cases). `signs` is 1 for each that is never negative.
    """
    source, count = np.random.default_rng(0), len(signs)
    sizes = 10 ** source.uniform(-2, 3, (count, STARTS))
    sides = np.where(np.array(signs)[:, None] > 0, 1, source.choice([-1, 1], sizes.shape))
    # Some start on a face of the domain, where a population is absent.
    first = sizes * sides * (source.random(sizes.shape) > 0.2)
    state = np.repeat(first[:, :, None], cases, axis=2)
    with np.errstate(all="ignore"):
        for _ in range(STEPS):
            matrices, values = np.moveaxis(slope(state), (0, 1), (-2, -1)), change(state)
            is_regular = np.isfinite(matrices).all(axis=(-2, -1))
            is_regular &= np.linalg.det(np.nan_to_num(matrices)) != 0
            matrices = np.where(is_regular[..., None, None], matrices, np.eye(count))
            step = np.linalg.solve(matrices, np.moveaxis(values, 0, -1)[..., None])[..., 0]
            step = np.where(is_regular, np.moveaxis(step, -1, 0), np.nan)
            state = state - np.clip(step, -1 - np.abs(state), 1 + np.abs(state))
        has_settled = (np.abs(step) < 1e-10 * (1 + np.abs(state))).all(axis=0)
    state = np.where(np.abs(state) < 1e-12, 0, state)
    branches = np.full((MOST_FOUND, count, cases), np.nan)
    for case in range(cases):
        points = state[:, has_settled[:, case], case].T
        distinct = {tuple(float(f"{x:.6g}") for x in point): point for point in points}
        for branch, key in zip(branches, sorted(distinct), strict=False):
            branch[:, case] = distinct[key]
    return [branch for branch in branches if not np.isnan(branch).all()]
