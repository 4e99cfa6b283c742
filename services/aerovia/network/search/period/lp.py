"""One period's linear programme, and a basis of it, as arrays for the compiled simplex method.

A *fleet* f is one type at one base b. An *arc* is a fleet flying to a unit u.

    minimise   sum cost[f,u] x[f,u] + sum hire[f] n[f]
    demand     sum_f x[f,u] = demand[u]                             for each unit
    work       sum_u share[f,u] x[f,u] - n[f] <= 0                  for each fleet
    seats      min_seats[b] <= sum_{f at b, u} x[f,u] <= max_seats[b]
    parking    sum_{f at b} n[f] <= parking[b]
    totals     least[k] <= sum_f weights[k,f] n[f] <= most[k]       as branching adds them

The demand rows are generalised upper bounds (Dantzig and Van Slyke, 1967), and stay out of the basis matrix:
each unit has a *key* arc, which takes whatever seats its other basic arcs leave. So the matrix has tens of
rows where the plain one has thousands. Every other row has a *logical* variable that equals its left side
and carries its limits. Variables are numbered with the fleets first, and then the logicals in row order.
"""

from typing import NamedTuple

import numpy as np

from aerovia.network.search.fastmath import allocating, entry, inner
from aerovia.solving.arrays import Bools, Floats, Ints

# Units are kept in blocks, which are scanned with vector instructions or skipped whole.
BLOCK = 64
NO_UNIT = -1


class Lp(NamedTuple):
    cost: Floats  # By block, fleet and unit within the block; infinite where the trip cannot be flown.
    share: Floats  # Likewise; 0 where the trip cannot be flown.
    reach: Bools  # By block and fleet.
    demand: Floats
    hire: Floats
    base: Ints  # By fleet.
    bases: int
    lower: Floats  # By variable, before any branching.
    upper: Floats


class Basis(NamedTuple):
    """It is always dual feasible. Bounds only ever tighten, which keeps it so."""

    rows: Ints  # One number: how many rows are in use.
    inverse: Floats  # By position in the basis, and row.
    variable: Ints  # By position: the basic variable, or a basic arc's fleet.
    unit: Ints  # By position: a basic arc's unit, or else NO_UNIT.
    dual: Floats  # By row.
    weights: Floats  # By fleet and row: the fleets' columns.
    total: Ints  # By row: which total it limits, for the rows that branching added.
    key: Ints  # By unit: the key arc's fleet.
    key_cost: Floats
    key_share: Floats
    splits: Ints  # By unit: how many basic arcs it has besides its key.
    key_load: Floats  # By row, with all seats on the key arcs. Their cost comes last.
    lower: Floats  # By variable, as are the next three.
    upper: Floats
    is_basic: Bools
    at_upper: Bools
    value: Floats  # By variable: the last solution.
    basic_value: Floats  # By position: the last solution.


def empty_basis(lp: Lp, most_totals: int) -> Basis:
    fleets, units = len(lp.hire), BLOCK * len(lp.cost)
    rows = fleets + 2 * lp.bases + most_totals
    variables = fleets + rows
    return Basis(
        rows=np.zeros(1, np.int64),
        inverse=np.zeros((rows, rows)),
        variable=np.zeros(rows, np.int64),
        unit=np.zeros(rows, np.int64),
        dual=np.zeros(rows),
        weights=np.zeros((fleets, rows)),
        total=np.zeros(rows, np.int64),
        key=np.zeros(units, np.int64),
        key_cost=np.zeros(units),
        key_share=np.zeros(units),
        splits=np.zeros(units, np.int64),
        key_load=np.zeros(rows + 1),
        lower=np.zeros(variables),
        upper=np.zeros(variables),
        is_basic=np.zeros(variables, bool),
        at_upper=np.zeros(variables, bool),
        value=np.zeros(variables),
        basic_value=np.zeros(rows),
    )


@allocating
def in_blocks(cost: Floats, share: Floats, fleets: Ints, units: Ints) -> tuple[Floats, Floats, Bools]:
    """The `cost`, `share` and `reach` of an `Lp`, from arrays by fleet and unit."""
    blocks = (len(units) + BLOCK - 1) // BLOCK
    block_cost = np.empty((blocks, len(fleets), BLOCK))
    block_share = np.empty((blocks, len(fleets), BLOCK))
    reach = np.empty((blocks, len(fleets)), np.bool_)
    for f in range(len(fleets)):
        costs, shares = cost[fleets[f]], share[fleets[f]]
        for block in range(blocks):
            own, reached = units[block * BLOCK : (block + 1) * BLOCK], 0
            for i in range(len(own)):
                block_cost[block, f, i] = costs[np.uint64(own[i])]
                reached += block_cost[block, f, i] < np.inf
            for i in range(len(own), BLOCK):
                block_cost[block, f, i] = np.inf
            for i in range(BLOCK):
                block_share[block, f, i] = 0.0
            for i in range(len(own) if reached else 0):
                block_share[block, f, i] = shares[np.uint64(own[i])]
            reach[block, f] = reached > 0
    return block_cost, block_share, reach


@entry
def start(lp: Lp, basis: Basis) -> bool:
    """Fills an empty basis with the plan that is best if no limit binds. False if a unit is out of reach."""
    fleets = len(lp.hire)
    rows = basis.rows[0] = fleets + 2 * lp.bases
    for j in range(fleets + rows):
        basis.lower[j], basis.upper[j] = lp.lower[j], lp.upper[j]
    for row in range(rows):
        # A fleet is basic in its own work row, and any other row's logical in that row.
        basic = row if row < fleets else fleets + row
        basis.variable[row], basis.unit[row], basis.inverse[row, row] = basic, NO_UNIT, -1.0
        basis.is_basic[basic] = True
    for f in range(fleets):
        parking_row = fleets + lp.bases + lp.base[f]
        basis.weights[f, f], basis.weights[f, parking_row] = -1.0, 1.0
        basis.inverse[parking_row, f] = -1.0
        basis.dual[f], basis.at_upper[fleets + f] = -lp.hire[f], True
    for u in range(len(lp.demand)):
        block, i = u // BLOCK, u % BLOCK
        key, least = -1, np.inf
        for f in range(fleets):
            price = lp.cost[block, f, i] + lp.share[block, f, i] * lp.hire[f]
            if price < least:
                key, least = f, price
        if key < 0:
            return False
        cost, share = lp.cost[block, key, i], lp.share[block, key, i]
        basis.key[u], basis.key_cost[u], basis.key_share[u] = key, cost, share
        basis.key_load[key] += lp.demand[u] * share
        basis.key_load[fleets + lp.base[key]] += lp.demand[u]
        basis.key_load[-1] += lp.demand[u] * cost
    return True


@inner
def copy_basis(source: Basis, target: Basis) -> None:
    rows = target.rows[0] = source.rows[0]
    fleets = len(source.weights)
    for row in range(rows):
        for other in range(rows):
            target.inverse[row, other] = source.inverse[row, other]
        target.variable[row], target.unit[row] = source.variable[row], source.unit[row]
        target.dual[row], target.total[row] = source.dual[row], source.total[row]
        target.key_load[row], target.basic_value[row] = source.key_load[row], source.basic_value[row]
    target.key_load[-1] = source.key_load[-1]
    for f in range(fleets):
        for row in range(rows):
            target.weights[f, row] = source.weights[f, row]
    for u in range(len(source.key)):
        target.key[u], target.splits[u] = source.key[u], source.splits[u]
    for u in range(len(source.key)):
        target.key_cost[u], target.key_share[u] = source.key_cost[u], source.key_share[u]
    for j in range(fleets + rows):
        target.lower[j], target.upper[j], target.value[j] = source.lower[j], source.upper[j], source.value[j]
        target.is_basic[j], target.at_upper[j] = source.is_basic[j], source.at_upper[j]


@inner
def limit_total(lp: Lp, basis: Basis, totals: Floats, total: int, least: float, most: float) -> None:
    """Tightens the limits on one row of `totals`, whose first rows are the single fleets."""
    fleets, rows = len(lp.hire), basis.rows[0]
    variable = total
    if total >= fleets:
        row = fleets + 2 * lp.bases
        while row < rows and basis.total[row] != total:
            row += 1
        variable = fleets + row
        if row == rows:
            # A new row starts with its logical basic, which leaves the duals as they are.
            for other in range(rows):
                basis.inverse[row, other] = basis.inverse[other, row] = 0.0
            for position in range(rows):
                f = basis.variable[position]
                if basis.unit[position] == NO_UNIT and f < fleets and totals[total, f] != 0:
                    for other in range(rows):
                        basis.inverse[row, other] += totals[total, f] * basis.inverse[position, other]
            for f in range(fleets):
                basis.weights[f, row] = totals[total, f]
            basis.inverse[row, row], basis.dual[row], basis.key_load[row] = -1.0, 0.0, 0.0
            basis.variable[row], basis.unit[row], basis.total[row] = variable, NO_UNIT, total
            basis.lower[variable], basis.upper[variable], basis.is_basic[variable] = -np.inf, np.inf, True
            basis.rows[0] += 1
    basis.lower[variable] = max(basis.lower[variable], least)
    basis.upper[variable] = min(basis.upper[variable], most)
