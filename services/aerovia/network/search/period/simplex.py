"""The dual simplex method for one period's linear programme, with a long-step ratio test.

Moving the duals makes other arcs cheapest. Where a unit has only its key in the basis, passing such a
breakpoint just changes the key, and the basis matrix stays as it is. So one pivot moves many units.

No bound rests on the pivots being exact: `solve` works its bound out afresh from the duals that it ends with.
"""

from typing import NamedTuple

import numpy as np

from aerovia.network.search.fastmath import entry, inner
from aerovia.network.search.period.lp import BLOCK, NO_UNIT, Basis, Lp
from aerovia.solving.arrays import Floats

_FEASIBLE = 1e-9
_LEAST_PIVOT = 1e-8
# Added to each reduced cost in the ratio test, so that the largest pivot wins a tie.
_TIE = 1e-13
_PIVOTS_PER_ROW = 30


class Workspace(NamedTuple):
    direction: Floats  # By row: how the duals move.
    column: Floats  # By row or position.
    key_price: Floats  # By unit: the key arc's cost less the duals of its rows.
    key_fall: Floats  # By unit: how fast that price falls as the duals move.
    urgency: Floats  # By unit: 1 over the step at which another arc undercuts its key.
    block_urgency: Floats
    key_seats: Floats  # By unit, for split units only.


def workspace(basis: Basis) -> Workspace:
    rows, units = len(basis.dual), len(basis.key)
    return Workspace._make(
        np.zeros(size) for size in (rows, rows, units, units, units, units // BLOCK, units)
    )


@entry
def solve(lp: Lp, basis: Basis, work: Workspace, cutoff: float) -> tuple[float, bool]:
    """A lower bound, and whether the basis is optimal.

    It stops early once the bound passes `cutoff`, which must be finite, as it does if there is no solution.
    """
    is_optimal = False
    beyond = cutoff + 1e-6 * (1 + abs(cutoff))
    for _ in range(_PIVOTS_PER_ROW * basis.rows[0]):
        objective = _find_values(lp, basis, work)
        if objective >= beyond:
            break
        position, excess = _choose_leaving(lp, basis, work)
        if position < 0:
            is_optimal = True
            break
        for row in range(basis.rows[0]):
            work.direction[row] = basis.inverse[position, row] * (1.0 if excess > 0 else -1.0)
        _scan_arcs(lp, basis, work)
        step, variable, unit = _ratio_test(lp, basis, work, abs(excess), beyond - objective)
        for row in range(basis.rows[0]):
            basis.dual[row] += step * work.direction[row]
        if variable < 0:
            break
        _pivot(lp, basis, work, position, excess > 0, variable, unit)
    return _lagrangian_bound(lp, basis, work), is_optimal


@inner
def _find_values(lp: Lp, basis: Basis, work: Workspace) -> float:
    """Works out the basic solution, and returns its cost."""
    fleets, rows, right_side = len(lp.hire), basis.rows[0], work.column
    for j in range(fleets + rows):
        at_bound = basis.upper[j] if basis.at_upper[j] else basis.lower[j]
        basis.value[j] = 0.0 if basis.is_basic[j] else at_bound
    for row in range(rows):
        right_side[row] = basis.value[fleets + row] - basis.key_load[row]
    for f in range(fleets):
        if basis.value[f] != 0:
            for row in range(rows):
                right_side[row] -= basis.weights[f, row] * basis.value[f]
    cost = basis.key_load[-1]
    for position in range(rows):
        value = 0.0
        for row in range(rows):
            value += basis.inverse[position, row] * right_side[row]
        basis.basic_value[position] = value
        j, u = basis.variable[position], basis.unit[position]
        if u == NO_UNIT:
            basis.value[j] = value
        else:
            cost += value * (lp.cost[u // BLOCK, j, u % BLOCK] - basis.key_cost[u])
    for f in range(fleets):
        cost += lp.hire[f] * basis.value[f]
    return cost


@inner
def _choose_leaving(lp: Lp, basis: Basis, work: Workspace) -> tuple[int, float]:
    """By dual steepest edge: a position, or -1, and how far it is over its limit (negative if under)."""
    rows = basis.rows[0]
    for position in range(rows):
        if basis.unit[position] != NO_UNIT:
            work.key_seats[basis.unit[position]] = lp.demand[basis.unit[position]]
    for position in range(rows):
        if basis.unit[position] != NO_UNIT:
            work.key_seats[basis.unit[position]] -= basis.basic_value[position]
    chosen, chosen_excess, best_score, key_leaves = -1, 0.0, 0.0, False
    for position in range(rows):
        j, u, value = basis.variable[position], basis.unit[position], basis.basic_value[position]
        if u == NO_UNIT:
            excess = value - min(max(value, basis.lower[j]), basis.upper[j])
        else:
            excess = min(0.0, value, work.key_seats[u])
        if abs(excess) > _FEASIBLE:
            norm = 0.0
            for row in range(rows):
                norm += basis.inverse[position, row] * basis.inverse[position, row]
            if excess * excess > best_score * norm:
                chosen, chosen_excess, best_score = position, excess, excess * excess / norm
                key_leaves = u != NO_UNIT and work.key_seats[u] < value
    if key_leaves:
        # The key trades places with a basic arc of its unit, so that it has a position to leave.
        u = basis.unit[chosen]
        for position in range(rows):
            if basis.unit[position] == u and position != chosen:
                for row in range(rows):
                    basis.inverse[chosen, row] += basis.inverse[position, row]
        for row in range(rows):
            basis.inverse[chosen, row] = -basis.inverse[chosen, row]
        new_key, basis.variable[chosen] = basis.variable[chosen], basis.key[u]
        _change_key(lp, basis, u, new_key)
    return chosen, chosen_excess


@inner
def _change_key(lp: Lp, basis: Basis, u: int, new: int) -> None:
    fleets, old, seats = len(lp.hire), basis.key[u], lp.demand[u]
    cost, share = lp.cost[u // BLOCK, new, u % BLOCK], lp.share[u // BLOCK, new, u % BLOCK]
    basis.key_load[old] -= seats * basis.key_share[u]
    basis.key_load[new] += seats * share
    basis.key_load[fleets + lp.base[old]] -= seats
    basis.key_load[fleets + lp.base[new]] += seats
    basis.key_load[-1] += seats * (cost - basis.key_cost[u])
    basis.key[u], basis.key_cost[u], basis.key_share[u] = new, cost, share


@inner
def _scan_arcs(lp: Lp, basis: Basis, work: Workspace) -> None:
    """Finds every unit's first breakpoint. Nearly all of the method's time is spent here."""
    fleets, dual, direction = len(lp.hire), basis.dual, work.direction
    cost, share = lp.cost, lp.share
    for block in range(len(cost)):
        first = block * BLOCK
        price, fall = work.key_price[first : first + BLOCK], work.key_fall[first : first + BLOCK]
        urgency = work.urgency[first : first + BLOCK]
        work.block_urgency[block] = 0.0
        moves = False
        for f in range(fleets):
            if lp.reach[block, f]:
                moves |= abs(direction[f]) + abs(direction[fleets + lp.base[f]]) > _TIE
        if not moves:
            continue
        key, key_cost, key_share = basis.key[first:], basis.key_cost[first:], basis.key_share[first:]
        for i in range(BLOCK):
            # Unsigned indices spare the test for negative ones.
            work_row = np.uint64(key[i])
            seats_row = np.uint64(fleets + lp.base[work_row])
            price[i] = key_cost[i] - dual[work_row] * key_share[i] - dual[seats_row]
            fall[i] = direction[work_row] * key_share[i] + direction[seats_row]
            urgency[i] = 0.0
        for f in range(fleets):
            if lp.reach[block, f]:
                work_dual, seats_dual = dual[f], dual[fleets + lp.base[f]]
                work_move, seats_move = direction[f], direction[fleets + lp.base[f]] - _LEAST_PIVOT
                for i in range(BLOCK):
                    reduced = cost[block, f, i] - work_dual * share[block, f, i] - seats_dual - price[i]
                    pivot = work_move * share[block, f, i] + seats_move - fall[i]
                    ratio = pivot / (abs(reduced) + _TIE)
                    urgency[i] = ratio if ratio > urgency[i] else urgency[i]
        most = 0.0
        for i in range(BLOCK):
            most = urgency[i] if urgency[i] > most else most
        work.block_urgency[block] = most


@inner
def _ratio_test(
    lp: Lp, basis: Basis, work: Workspace, slope: float, gain_wanted: float
) -> tuple[float, int, int]:
    """Passes breakpoints while the dual objective still rises. Returns the step, and what enters.

    That is a variable and NO_UNIT, or an arc's fleet and unit, or -1 if the step gains all that is wanted.
    """
    fleets, rows, dual, direction = len(lp.hire), basis.rows[0], basis.dual, work.direction
    blocker, blocker_urgency, blocker_step = -1, 0.0, np.inf
    for j in range(fleets + rows):
        if basis.is_basic[j] or basis.lower[j] == basis.upper[j]:
            continue
        if j < fleets:
            reduced, pivot = lp.hire[j], 0.0
            for row in range(rows):
                reduced -= dual[row] * basis.weights[j, row]
                pivot += direction[row] * basis.weights[j, row]
        else:
            reduced, pivot = dual[j - fleets], -direction[j - fleets]
        if basis.at_upper[j]:
            reduced, pivot = -reduced, -pivot
        urgency = (pivot - _LEAST_PIVOT) / (max(reduced, 0.0) + _TIE)
        if urgency > blocker_urgency:
            blocker, blocker_urgency, blocker_step = j, urgency, max(reduced, 0.0) / pivot

    step = 0.0
    while True:
        block = 0
        for other in range(len(work.block_urgency)):
            block = other if work.block_urgency[other] > work.block_urgency[block] else block
        if work.block_urgency[block] <= blocker_urgency:
            if slope * (blocker_step - step) >= gain_wanted:
                return step + gain_wanted / slope, -1, NO_UNIT
            return blocker_step, blocker, NO_UNIT
        u = block * BLOCK
        while work.urgency[u] != work.block_urgency[block]:
            u += 1
        fleet, _, reduced, pivot = _first_breakpoint(lp, basis, work, u)
        if fleet >= 0:
            reached = max(step, reduced / pivot)
            if slope * (reached - step) >= gain_wanted:
                return step + gain_wanted / slope, -1, NO_UNIT
            gain_wanted -= slope * (reached - step)
            step, slope = reached, slope - lp.demand[u] * pivot
            if slope <= _FEASIBLE or basis.splits[u]:
                return step, fleet, u
            _change_key(lp, basis, u, fleet)
            work.key_price[u] += reduced
            work.key_fall[u] += pivot
        work.urgency[u] = _first_breakpoint(lp, basis, work, u)[1]
        most = 0.0
        for other in range(block * BLOCK, (block + 1) * BLOCK):
            most = work.urgency[other] if work.urgency[other] > most else most
        work.block_urgency[block] = most


@inner
def _first_breakpoint(lp: Lp, basis: Basis, work: Workspace, u: int) -> tuple[int, float, float, float]:
    """The fleet that first undercuts a unit's key, or -1, with its urgency, reduced cost and pivot."""
    fleets, block, i = len(lp.hire), u // BLOCK, u % BLOCK
    first = -1, 0.0, 0.0, 0.0
    for f in range(fleets):
        share, seats_row = lp.share[block, f, i], fleets + lp.base[f]
        pivot = work.direction[f] * share + work.direction[seats_row] - work.key_fall[u]
        if pivot > _LEAST_PIVOT:
            reduced = lp.cost[block, f, i] - basis.dual[f] * share - basis.dual[seats_row] - work.key_price[u]
            urgency = (pivot - _LEAST_PIVOT) / (abs(reduced) + _TIE)
            if urgency > first[1]:
                first = f, urgency, reduced, pivot
    return first


@inner
def _pivot(lp: Lp, basis: Basis, work: Workspace, leaving: int, to_upper: bool, j: int, u: int) -> None:
    fleets, rows, inverse, column = len(lp.hire), basis.rows[0], basis.inverse, work.column
    if u != NO_UNIT:
        key, share, key_share = basis.key[u], lp.share[u // BLOCK, j, u % BLOCK], basis.key_share[u]
        gaining_row, losing_row = fleets + lp.base[j], fleets + lp.base[key]
        for position in range(rows):
            column[position] = inverse[position, j] * share - inverse[position, key] * key_share
            column[position] += inverse[position, gaining_row] - inverse[position, losing_row]
        basis.splits[u] += 1
    else:
        for position in range(rows):
            if j < fleets:
                entry = 0.0
                for row in range(rows):
                    entry += inverse[position, row] * basis.weights[j, row]
                column[position] = entry
            else:
                column[position] = -inverse[position, j - fleets]
        basis.is_basic[j] = True
    pivot_row = work.direction
    for row in range(rows):
        pivot_row[row] = inverse[leaving, row] / column[leaving]
    for position in range(rows):
        factor = column[position]
        if abs(factor) > _TIE:
            for row in range(rows):
                inverse[position, row] -= factor * pivot_row[row]
    for row in range(rows):
        inverse[leaving, row] = pivot_row[row]
    if basis.unit[leaving] == NO_UNIT:
        basis.is_basic[basis.variable[leaving]], basis.at_upper[basis.variable[leaving]] = False, to_upper
    else:
        basis.splits[basis.unit[leaving]] -= 1
    basis.variable[leaving], basis.unit[leaving] = j, u
    if u == NO_UNIT and j >= fleets:
        basis.dual[j - fleets] = 0.0


@inner
def _lagrangian_bound(lp: Lp, basis: Basis, work: Workspace) -> float:
    """The least cost with every row but demand priced out. It is a true bound for any duals."""
    fleets, rows, dual = len(lp.hire), basis.rows[0], work.column
    bound = 0.0
    for row in range(rows):
        limit = basis.lower[fleets + row] if basis.dual[row] > 0 else basis.upper[fleets + row]
        dual[row] = basis.dual[row] if abs(limit) < np.inf else 0.0
        bound += dual[row] * limit if dual[row] != 0 else 0.0
    for f in range(fleets):
        reduced = lp.hire[f]
        for row in range(rows):
            reduced -= dual[row] * basis.weights[f, row]
        bound += reduced * (basis.lower[f] if reduced > 0 else basis.upper[f])
    cost, share, least = lp.cost, lp.share, work.urgency
    for block in range(len(cost)):
        for i in range(BLOCK):
            least[i] = np.inf
        for f in range(fleets):
            if lp.reach[block, f]:
                work_dual, seats_dual = dual[f], dual[fleets + lp.base[f]]
                for i in range(BLOCK):
                    price = cost[block, f, i] - work_dual * share[block, f, i] - seats_dual
                    least[i] = price if price < least[i] else least[i]
        demand = lp.demand[block * BLOCK : (block + 1) * BLOCK]
        for i in range(len(demand)):
            bound += demand[i] * least[i]
    return bound if abs(bound) < np.inf else -np.inf
