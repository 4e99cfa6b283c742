"""A rough solver for linear programmes that change a little between calls.

It is the primal-dual hybrid gradient method with diagonal steps and Halpern's anchoring. The relaxation
gains columns and cuts a hundred times over and is very degenerate. Simplex pays thousands of pivots for each
change, where a few hundred of these steps give prices good enough to go on with. Nothing relies on their
accuracy: any prices give a true bound.
"""

import numpy as np
from scipy import sparse

from aerovia.fleet.routes.figures import Floats


def approach_optimum(
    matrix: sparse.csr_array,
    values: Floats,
    limits: Floats,
    equalities: slice,
    start: tuple[Floats, Floats],
    row_scale: Floats,
    price_scale: float,
    steps: int,
) -> tuple[Floats, Floats]:
    """Moves amounts and prices toward the optimum of `max values·x: matrix·x <= limits, x >= 0`.

    `row_scale` brings each row's entries near 1, and `price_scale` is the size of a scaled price over
    that of an amount.
    """
    magnitudes = abs(matrix)
    amount_step = 1 / (row_scale @ magnitudes)
    price_step = 1 / np.maximum(magnitudes @ np.ones(len(values)), 1 / row_scale) * row_scale
    # Single precision halves the memory that each step reads.
    charge = _scaled(matrix.T.tocsr(), amount_step)
    use = _scaled(matrix, price_step)
    earned = (amount_step * values / price_scale).astype(np.float32)
    allowed = (price_step * limits).astype(np.float32)
    lowest = np.zeros(len(limits), np.float32)
    lowest[equalities] = -np.inf

    anchor = np.r_[start[0], start[1] / price_scale].astype(np.float32)
    point, mirrored = anchor.copy(), anchor.copy()
    amounts, prices = point[: len(values)], point[len(values) :]
    mirrored_amounts, mirrored_prices = mirrored[: len(values)], mirrored[len(values) :]
    for step in range(steps):
        next_amounts = np.maximum(amounts + earned - charge @ prices, 0)
        np.subtract(next_amounts + next_amounts, amounts, out=mirrored_amounts)
        next_prices = np.maximum(prices - allowed + use @ mirrored_amounts, lowest)
        np.subtract(next_prices + next_prices, prices, out=mirrored_prices)
        np.add(mirrored, (anchor - mirrored) / (step + 2), out=point)
    return next_amounts.astype(float), next_prices.astype(float) * price_scale


def _scaled(matrix: sparse.csr_array, rows: Floats) -> sparse.csr_array:
    entries = (matrix.data * np.repeat(rows, np.diff(matrix.indptr))).astype(np.float32)
    return sparse.csr_array(
        (entries, matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)), matrix.shape
    )
