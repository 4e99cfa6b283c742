"""Chooses which sums of fleets to branch on, by lattice basis reduction.

Rounding one fleet up costs little, since its neighbour gives up the same work, and so proves little.
What costs is rounding a sum that the flows cannot shift cheaply, such as all the large helicopters on one
stretch of coast. Near the relaxed plan, moving the sum w.n by d costs about d^2 / (2 w'Qw), where Q says
how work responds to the price of time. So the best sums are the shortest whole vectors under Q, which
the algorithm of Lenstra, Lenstra and Lovász (1982) finds.
"""

import math

import numpy as np

from aerovia.network.search.fastmath import allocating
from aerovia.network.search.period.lp import BLOCK, Basis, Lp
from aerovia.network.search.settings import Settings
from aerovia.solving.arrays import Floats

_LOVASZ = 0.99
# An arc this many widths dearer than a unit's best takes a negligible share of its seats.
_FAR = 8.0


def totals_to_branch_on(lp: Lp, root: Basis, settings: Settings) -> tuple[Floats, Floats]:
    """Whole weights by total and fleet, with the single fleets first; and what moving each by 1 may cost."""
    fleets, hired = len(lp.hire), np.flatnonzero(lp.hire > 0)
    chosen = np.sort(hired[np.argsort(-root.value[hired], kind="stable")[: settings.most_totals]])
    if not len(chosen):
        return np.eye(fleets), np.zeros(fleets)
    response = _response_of_work(lp, root, settings.near_arc_share)[np.ix_(chosen, chosen)]
    response += np.diag(settings.idling / lp.hire[chosen])
    # The ridge keeps the form positive definite despite rounding, and the weights small.
    ridge = 1e-8 * np.abs(response).max() * np.eye(len(chosen))
    try:
        short = _reduced_basis(np.linalg.cholesky(response + ridge))
    except np.linalg.LinAlgError:
        return np.eye(fleets), np.zeros(fleets)
    short = short[np.count_nonzero(short, axis=1) > 1]
    weights = np.eye(fleets + len(short), fleets)
    weights[fleets:, chosen] = short
    lengths = ((weights[:, chosen] @ response) * weights[:, chosen]).sum(axis=1)
    return weights, np.divide(0.5, lengths, out=np.zeros(len(lengths)), where=lengths > 0)


def _response_of_work(lp: Lp, root: Basis, near_arc_share: float) -> Floats:
    """The curvature of the dual function, smoothed by letting each unit spread over its nearly best arcs."""
    fleets = len(lp.hire)
    # An unused fleet's time can have any price up to its hire.
    time_price, seat_price = np.maximum(-root.dual[:fleets], lp.hire), -root.dual[fleets : fleets + lp.bases]
    units = len(lp.demand)
    typical = np.mean(root.key_cost[:units] + root.key_share[:units] * time_price[root.key[:units]])
    width = near_arc_share * float(typical) + 1e-9
    response = _spread_covariance(lp, time_price, seat_price, width)
    # A base at a limit on seats keeps them: its dual adjusts, and so is eliminated.
    held = fleets + np.flatnonzero(np.abs(seat_price) > width)
    if not len(held):
        return response[:fleets, :fleets]
    of_seats = response[np.ix_(held, held)] + 1e-9 * lp.demand.sum() / width * np.eye(len(held))
    across = response[:fleets, held]
    return response[:fleets, :fleets] - across @ np.linalg.solve(of_seats, across.T)


@allocating
def _spread_covariance(lp: Lp, time_price: Floats, seat_price: Floats, width: float) -> Floats:
    """How the rows of work and of seats vary together when seats pick their arcs by a logit of price."""
    fleets = len(lp.hire)
    covariance = np.zeros((fleets + lp.bases, fleets + lp.bases))
    price, near = np.empty(fleets), np.empty(fleets, np.int64)
    for u in range(len(lp.demand)):
        block, i = u // BLOCK, u % BLOCK
        least = np.inf
        for f in range(fleets):
            price[f] = lp.cost[block, f, i] + lp.share[block, f, i] * time_price[f] + seat_price[lp.base[f]]
            least = min(least, price[f])
        count, all_odds, odds = 0, 0.0, price
        for f in range(fleets):
            if price[f] - least < _FAR * width:
                near[count], odds[f] = f, math.exp((least - price[f]) / width)
                count, all_odds = count + 1, all_odds + odds[f]
        for one in range(count):
            for other in range(count):
                f, g = near[one], near[other]
                amount = lp.demand[u] / width * odds[f] / all_odds * ((f == g) - odds[g] / all_odds)
                f_share, g_share = lp.share[block, f, i], lp.share[block, g, i]
                f_seats, g_seats = fleets + lp.base[f], fleets + lp.base[g]
                covariance[f, g] += amount * f_share * g_share
                covariance[f, g_seats] += amount * f_share
                covariance[f_seats, g] += amount * g_share
                covariance[f_seats, g_seats] += amount
    return covariance


@allocating
def _reduced_basis(vectors: Floats) -> Floats:
    """The whole combinations of a lower triangular basis that make it short. It is changed in place."""
    size = len(vectors)
    weights = np.zeros((size, size))
    for k in range(size):
        weights[k, k] = 1.0
    k = 1
    while k < size:
        for j in range(k - 1, -1, -1):
            multiple = np.rint(vectors[k, j] / vectors[j, j])
            if multiple != 0:
                for i in range(size):
                    vectors[k, i] -= multiple * vectors[j, i]
                    weights[k, i] -= multiple * weights[j, i]
        along, across = vectors[k, k - 1], vectors[k, k]
        length = math.hypot(along, across)
        if not length * length < _LOVASZ * vectors[k - 1, k - 1] * vectors[k - 1, k - 1]:
            k += 1
            continue
        for i in range(size):
            vectors[k - 1, i], vectors[k, i] = vectors[k, i], vectors[k - 1, i]
            weights[k - 1, i], weights[k, i] = weights[k, i], weights[k - 1, i]
        # A Givens rotation makes the basis triangular again.
        for i in range(k - 1, size):
            first, second = vectors[i, k - 1], vectors[i, k]
            vectors[i, k - 1] = (along * first + across * second) / length
            vectors[i, k] = (along * second - across * first) / length
        k = max(k - 1, 1)
    return weights
