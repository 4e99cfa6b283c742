"""Turns a relaxation into a plan by settling its split flights a few at a time."""

import math

import numpy as np

from aerovia.fleet.timetable.figures import Ints, Mask, Plan
from aerovia.fleet.timetable.network import Network
from aerovia.fleet.timetable.relaxation import Relaxation, Relaxed
from aerovia.solving.run import Run

_WHOLE = 1e-5
_STEP = 0.08
_SETBACK = 0.03
LOG = False


def dive(relaxation: Relaxation, run: Run, seconds: float, floor: float = -math.inf) -> Plan | None:
    """A plan of the network, which may miss aircraft if the network lets it. None if it falls to `floor`.

    Flights that are already whole are held, which keeps each step small. When a step costs much, they are
    let go; if that does not help, the step is halved, and a single choice is tried the other way. After
    `seconds`, any step that has a solution is taken.
    """
    network, deadline = relaxation.network, run.seconds + seconds
    setback = _SETBACK * -network.profit[-1]
    decided = np.zeros(network.choices, dtype=bool)
    now = relaxation.corner()
    while now and now.profit > floor:
        step = _surest_split_choices(now)
        if LOG:
            print(round(run.seconds, 1), len(step), round(now.profit), round(now.missing, 2))
        if not len(step):
            return network.plan(now.values)
        good_enough = max(floor, now.profit - setback) if run.seconds < deadline else -math.inf
        held = _rivals(network, np.flatnonzero(now.shares > 1 - _WHOLE))
        after = relaxation.corner(decided | held | _rivals(network, step))
        if _profit(after) <= good_enough:
            after = relaxation.corner(decided | _rivals(network, step))
        while _profit(after) <= good_enough and len(step) > 1:
            step = step[: len(step) // 3 or 1]
            after = relaxation.corner(decided | _rivals(network, step))
        shut = _rivals(network, step)
        if _profit(after) <= good_enough:
            itself = np.arange(network.choices) == step[0]
            if _profit(otherwise := relaxation.corner(decided | itself)) > _profit(after):
                after, shut = otherwise, itself
        decided |= shut
        now = after
    return None


def _surest_split_choices(relaxed: Relaxed) -> Ints:
    shares = relaxed.shares
    split = np.flatnonzero((shares > _WHOLE) & (shares < 1 - _WHOLE))
    surest = split[np.argsort(-shares[split], kind="stable")][: math.ceil(_STEP * len(split) / 2.3)]
    # Two choices above a half cannot be for one flight.
    return surest[: max(1, np.count_nonzero(shares[surest] > 0.5 + _WHOLE))]


def _rivals(network: Network, choices: Ints) -> Mask:
    """The other choices of the same flights."""
    rivals = np.isin(network.flight, network.flight[choices])
    rivals[choices] = False
    return rivals


def _profit(relaxed: Relaxed | None) -> float:
    return relaxed.profit if relaxed else -math.inf
