"""Branch and bound on a period's fleet: best-first, with dives and pseudocost branching.

A node is stored as its parent and one branch. A dive rebuilds its first node's basis from the root's, so
rounding errors cannot pile up, and a tree keeps no basis between turns.
"""

from typing import NamedTuple

import numpy as np

from aerovia.network.search.fastmath import entry, inner
from aerovia.network.search.period.lp import Basis, Lp, copy_basis, limit_total
from aerovia.network.search.period.simplex import Workspace, solve
from aerovia.solving.arrays import Bools, Floats, Ints

WHOLE = 1e-7
# A node is OPEN until it is branched on or cut off. Branching has no more to give a LEAF: its fleet is whole,
# or its linear programme could not be solved.
OPEN, CLOSED, LEAF = 0, 1, 2
NO_NODE = -1

NODE = np.dtype(
    [
        ("parent", np.int32),
        ("total", np.int16),
        ("state", np.int8),
        ("is_up", np.bool_),  # Whether `limit` is the total's least, and not its most.
        ("limit", np.float64),
        ("bound", np.float64),
        ("estimate", np.float64),  # Of the best whole fleet below it.
    ],
    align=True,
)


class Tree(NamedTuple):
    nodes: np.ndarray  # Of NODE.
    size: Ints  # One number: how many nodes are in use.
    totals: Floats  # By total and fleet. The single fleets come first.
    # Pseudocosts, by side (down, up) and total: what branching gained, and over what distance.
    gained: Floats
    moved: Floats
    # By row of seats or parking: whether any node's bound rests on its lower limit, or on its upper limit.
    lower_binds: Bools
    upper_binds: Bools


class Turn(NamedTuple):
    last_node: int  # No dive starts once the tree has this many nodes.
    cutoff: float  # The cost of the best plan.
    enough: float  # A bound that ends the turn.
    dive_margin: float  # A dive goes on while its bound is within this of where it began.
    seeks_plans: bool  # Then it starts from the best estimate, and not the best bound.
    most_gain: float  # No branch is credited with more.
    reliable: float  # Strong branching tries totals that have moved less than this.
    most_trials: int


@entry
def grow(
    lp: Lp,
    tree: Tree,
    root: Basis,
    basis: Basis,
    down_basis: Basis,
    up_basis: Basis,
    work: Workspace,
    turn: Turn,
) -> bool:
    """Dives until the turn is over, or until a fleet is whole. Then it returns True, and `basis` holds it."""
    nodes = tree.nodes
    while tree.size[0] < turn.last_node:
        node = _best_open(tree, turn)
        if node == NO_NODE:
            break
        copy_basis(root, basis)
        ancestor = node
        while nodes[ancestor].parent != NO_NODE:
            _apply_branch(lp, tree, basis, ancestor)
            ancestor = nodes[ancestor].parent
        _note_solution(lp, tree, basis, node, solve(lp, basis, work, turn.cutoff), turn)
        dive_limit = nodes[node].bound + turn.dive_margin
        while nodes[node].state == OPEN:
            total, value, _ = _choose_total(lp, tree, basis, turn)
            if total < 0:
                nodes[node].state = LEAF
                return True
            down, up = tree.size[0], tree.size[0] + 1
            if nodes[node].bound > dive_limit or up >= len(nodes):
                break
            # Reliability branching: after trying a total whose pseudocosts are unsure, it chooses again.
            for trial in range(turn.most_trials + 1):
                is_sure = min(tree.moved[0, total], tree.moved[1, total]) >= turn.reliable
                for child in range(down, up + 1):
                    child_basis = up_basis if child == up else down_basis
                    nodes[child].parent, nodes[child].bound = node, nodes[node].bound
                    nodes[child].total, nodes[child].is_up = total, child == up
                    nodes[child].limit = np.floor(value) + child - down
                    copy_basis(basis, child_basis)
                    _apply_branch(lp, tree, child_basis, child)
                    _note_solution(
                        lp, tree, child_basis, child, solve(lp, child_basis, work, turn.cutoff), turn
                    )
                    tree.gained[child - down, total] += min(
                        nodes[child].bound - nodes[node].bound, turn.most_gain
                    )
                    tree.moved[child - down, total] += abs(nodes[child].limit - value)
                if (
                    is_sure
                    or trial == turn.most_trials
                    or nodes[down].state != OPEN
                    or nodes[up].state != OPEN
                ):
                    break
                tried = total
                total, value, _ = _choose_total(lp, tree, basis, turn)
                if total == tried:
                    break
            tree.size[0] += 2
            nodes[node].state = CLOSED
            goes_up = nodes[up].state == OPEN and (
                nodes[down].state != OPEN or nodes[up].bound < nodes[down].bound
            )
            node = up if goes_up else down
            copy_basis(up_basis if goes_up else down_basis, basis)
    return False


@inner
def _best_open(tree: Tree, turn: Turn) -> int:
    best, least = NO_NODE, np.inf
    for index in range(tree.size[0]):
        node = tree.nodes[index]
        if node.state == OPEN and node.bound < turn.enough:
            rank = node.estimate if turn.seeks_plans else node.bound
            if rank < least:
                best, least = index, rank
    return best


@inner
def _apply_branch(lp: Lp, tree: Tree, basis: Basis, index: int) -> None:
    node = tree.nodes[index]
    least, most = (node.limit, np.inf) if node.is_up else (-np.inf, node.limit)
    limit_total(lp, basis, tree.totals, np.int64(node.total), least, most)  # type: ignore[arg-type]


@inner
def _note_solution(
    lp: Lp, tree: Tree, basis: Basis, index: int, solved: tuple[float, bool], turn: Turn
) -> None:
    node, (bound, is_optimal) = tree.nodes[index], solved
    node.bound = node.estimate = max(node.bound, bound)
    for row in range(len(tree.lower_binds)):
        dual = basis.dual[len(lp.hire) + row]
        tree.lower_binds[row] |= dual > 0
        tree.upper_binds[row] |= dual < 0
    if node.bound >= turn.cutoff:
        node.state = CLOSED
    elif not is_optimal:
        node.state = LEAF
    else:
        node.state = OPEN
        node.estimate += _choose_total(lp, tree, basis, turn)[2]


@inner
def _choose_total(lp: Lp, tree: Tree, basis: Basis, turn: Turn) -> tuple[int, float, float]:
    """The fractional total that promises to raise both sides most, or -1, and its value.

    The third figure is what the pseudocosts say that making every total whole will cost.
    """
    fleets = len(lp.hire)
    chosen, chosen_value, best_score, rounding_cost = -1, 0.0, -1.0, 0.0
    for total in range(len(tree.totals)):
        value = 0.0
        for f in range(fleets):
            value += tree.totals[total, f] * basis.value[f]
        above = value - np.floor(value)
        if min(above, 1 - above) <= WHOLE:
            continue
        if total < fleets and lp.hire[total] == 0:
            # Helicopters that cost nothing are rounded up, if the base has room for them.
            parked = 0.0
            for f in range(fleets):
                parked += np.ceil(basis.value[f] - WHOLE) if lp.base[f] == lp.base[total] else 0.0
            if parked <= lp.upper[2 * fleets + lp.bases + lp.base[total]]:
                continue
        down = min(above * tree.gained[0, total] / tree.moved[0, total], turn.most_gain)
        up = min((1 - above) * tree.gained[1, total] / tree.moved[1, total], turn.most_gain)
        score = (down + 1e-3 * turn.most_gain) * (up + 1e-3 * turn.most_gain)
        rounding_cost += min(down, up)
        if score > best_score:
            chosen, chosen_value, best_score = total, value, score
    return chosen, chosen_value, rounding_cost
