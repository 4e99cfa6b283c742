"""A rough solver for linear programmes that change a little between calls.

It is the primal-dual hybrid gradient method with diagonal steps and Halpern's anchoring. The relaxation
gains columns and cuts a hundred times over and is very degenerate. Simplex pays thousands of pivots for each
change, where a few hundred of these steps give prices good enough to go on with. Nothing relies on their
accuracy: any prices give a true bound.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from aerovia.fleet.routes.figures import Floats, Ints


@dataclass(frozen=True)
class Rows:
    """`matrix·x <= limits`. A negative `lowest` price makes that an equality, and a finite range a wish."""

    matrix: sparse.csr_array
    limits: Floats | Ints
    prices: Floats
    # Brings each row's entries near 1.
    scale: Floats | float
    lowest: Floats | float = 0.0
    highest: Floats | float = np.inf


def approach_optimum(
    values: Floats, amounts: Floats, blocks: Sequence[Rows], price_scale: float, steps: int
) -> tuple[Floats, list[Floats]]:
    """Moves amounts `x >= 0`, and each block's prices, toward those that maximise `values·x`.

    `price_scale` is the expected size of a scaled row's price over that of an amount.
    """
    matrix = sparse.vstack([block.matrix for block in blocks], format="csr")
    limits, prices, scale, lowest, highest = (
        np.concatenate([np.broadcast_to(getattr(block, name), len(block.limits)) for block in blocks])
        for name in ("limits", "prices", "scale", "lowest", "highest")
    )
    magnitudes = abs(matrix)
    amount_step = 1 / (scale @ magnitudes)
    price_step = scale / np.maximum(magnitudes @ np.ones(len(values)), 1 / scale)
    charge, use = _scaled(matrix.T.tocsr(), amount_step), _scaled(matrix, price_step)
    # Single precision halves the memory that each step reads.
    earned, allowed, lowest, highest, anchor = (
        vector.astype(np.float32)
        for vector in (
            amount_step * values / price_scale,
            price_step * limits,
            lowest / price_scale,
            highest / price_scale,
            np.r_[amounts, prices / price_scale],
        )
    )

    point, mirrored = anchor.copy(), anchor.copy()
    amounts, prices = np.split(point, [len(values)])
    mirrored_amounts, mirrored_prices = np.split(mirrored, [len(values)])
    for step in range(steps):
        next_amounts = np.maximum(amounts + earned - charge @ prices, 0)
        np.subtract(next_amounts + next_amounts, amounts, out=mirrored_amounts)
        next_prices = np.minimum(np.maximum(prices - allowed + use @ mirrored_amounts, lowest), highest)
        np.subtract(next_prices + next_prices, prices, out=mirrored_prices)
        np.add(mirrored, (anchor - mirrored) / (step + 2), out=point)
    ends = np.cumsum([len(block.limits) for block in blocks])
    return next_amounts.astype(float), np.split(next_prices.astype(float) * price_scale, ends[:-1])


def _scaled(matrix: sparse.csr_array, rows: Floats) -> sparse.csr_array:
    entries = (matrix.data * np.repeat(rows, np.diff(matrix.indptr))).astype(np.float32)
    layout = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    return sparse.csr_array((entries, *layout), matrix.shape)
