"""Kernels that put waiting passengers back, by cheapest insertion with blinks."""

import numpy as np

from aerovia.fleet.sorties.search.annealing.loading import add_stop, measure, merge_last_load, position_of
from aerovia.fleet.sorties.search.annealing.records import (
    CHOSEN,
    MAX_LOADS,
    NONE,
    SCRATCH_ROWS,
    TRIAL,
    Figures,
    Record,
    Work,
)
from aerovia.fleet.sorties.search.annealing.timing import attach, detach, draw, find_aircraft
from aerovia.solving.backends.numba import inner

# The share of promising insertions that are overlooked, for variety.
_BLINK_RATE = 0.01
# The chance that a group which was already waiting is tried again, is this over the number waiting.
_RETRIES = 6.0


@inner
def remainder_cost(group: Record, control: Record, left: int) -> float:
    """A guess at what those who do not fit will cost elsewhere."""
    if left <= 0:
        return 0.0
    return left * group.seat_cost * control.split_rate + group.sortie_cost * control.split_fee


@inner
def judge(day: Figures, work: Work, index: int, replaced: int, weight: float, best: float) -> float:
    """Loads a group on the trial sortie, and makes that the chosen one if it scores below `best`."""
    trial, group, control = work.sorties[TRIAL], day.groups[index], work.control[0]
    trial.group[trial.loads], trial.count[trial.loads] = index, work.waiting[index]
    trial.loads += 1
    if np.random.random() < _BLINK_RATE or not measure(day, trial, index):
        return best
    added = weight * (trial.cost - (work.sorties[replaced].cost if replaced != NONE else 0.0))
    score = added + remainder_cost(group, control, work.waiting[index] - trial.room)
    most = min(best - score, trial.room * group.cost_if_left * control.greed - added)
    if most <= 0:
        return best
    score += weight * find_aircraft(day, work, replaced, most / weight)
    if score >= best:
        return best
    # The chosen sortie has no use for these three until it is attached.
    trial.aircraft, trial.takeoff, trial.changed = control.target, control.position, replaced
    work.sorties[CHOSEN] = work.sorties[TRIAL]
    return score


@inner
def try_sortie(day: Figures, work: Work, index: int, row: int, best: float) -> float:
    """Tries a group on a sortie, with each way of adding the stops that it lacks."""
    sortie, group, control = work.sorties[row], day.groups[index], work.control[0]
    fleet, path, stops = day.fleets[sortie.fleet], sortie.path, sortie.stops
    room = work.waiting[index]
    if group.base != NONE:
        leg = 0 if group.origin == group.base else stops
        if room * group.seats > sortie.spare_seats[leg]:
            room = sortie.spare_seats[leg]
        if room * group.mass_kg > sortie.spare_kg[leg]:
            room = int(sortie.spare_kg[leg] / group.mass_kg)
        if room < group.least_load:
            return best
    lacks_origin = group.origin != group.base and position_of(sortie, group.origin) == NONE
    lacks_destination = group.destination != group.base and position_of(sortie, group.destination) == NONE
    landings = int(lacks_origin) + int(lacks_destination)
    least = remainder_cost(group, control, work.waiting[index] - room) + landings * fleet.cost_per_landing
    if least >= best or stops + landings > day.rules[0].max_landings:
        return best
    if landings * fleet.deck_min * fleet.burn_kg_per_min > sortie.spare_kg[0]:
        return best
    first, second = group.origin if lacks_origin else group.destination, group.destination
    for leg in range(stops + 1 if landings else 1):
        before, after = path[leg], path[leg + 1]
        km = day.km[before, first] + day.km[first, after] - day.km[before, after] if landings else 0.0
        if least + km * fleet.cost_per_km >= best:
            continue
        for later in range(leg, stops + 1 if landings == 2 else leg + 1):
            if landings == 2:
                before, after = first if later == leg else path[later], path[later + 1]
                more_km = day.km[before, second] + day.km[second, after] - day.km[before, after]
                if least + (km + more_km) * fleet.cost_per_km >= best:
                    continue
            work.sorties[TRIAL] = work.sorties[row]
            if landings == 2:
                add_stop(work.sorties[TRIAL], later, second)
            if landings:
                add_stop(work.sorties[TRIAL], leg, first)
            best = judge(day, work, index, row, 1.0, best)
    return best


@inner
def insert(day: Figures, work: Work, index: int, opening_weight: float) -> bool:
    """Puts some or all of a group's waiting passengers where they score best. Says whether any went."""
    group, trial, chosen = day.groups[index], work.sorties[TRIAL], work.sorties[CHOSEN]
    best, free = np.inf, NONE
    for row in range(len(work.sorties) - SCRATCH_ROWS - 1, -1, -1):
        sortie = work.sorties[row]
        if sortie.aircraft == NONE:
            free = row
        elif sortie.loads < MAX_LOADS and (group.base == NONE or group.base == sortie.path[0]):
            best = try_sortie(day, work, index, row, best)
    for fleet in range(len(day.fleets) if free != NONE else 0):
        opening = day.openings[index, fleet]
        # Noise lets a larger type open a sortie that others may then fill.
        weight = opening_weight * (0.6 + 0.8 * np.random.random())
        if opening.stops and weight * opening.cost < best:
            trial.fleet, trial.stops, trial.loads, trial.ruined = fleet, opening.stops, 0, 0
            for position in range(opening.stops + 2):
                trial.path[position] = opening.path[position]
            best = judge(day, work, index, NONE, weight, best)
    if best == np.inf:
        return False
    aircraft, slot, row = chosen.aircraft, chosen.takeoff, chosen.changed
    if row == NONE:
        row = free
    else:
        detach(work, row)
    work.waiting[index] -= chosen.room
    merge_last_load(chosen)
    work.sorties[row] = work.sorties[CHOSEN]
    attach(day, work, row, aircraft, slot)
    return True


@inner
def recreate(day: Figures, work: Work, waited: Record) -> None:
    """`waited` holds how many of each group were waiting before the ruin."""
    control, priorities, groups = work.control[0], work.priorities, len(day.groups)
    control.split_rate = 0.5 + 1.5 * np.random.random()
    control.split_fee = np.random.random() ** 3
    control.greed = 1.0 if draw(2) else 1 / (1e-3 + np.random.random()) ** 2
    opening_weight = 1.0 if draw(8) else 0.05 + 0.5 * np.random.random()
    rule, shuffle, backlog = draw(10), 1 + 1000 * np.random.random(), 1
    for index in range(groups):
        backlog += waited[index] > 0
    first, last = groups, 0
    for index in range(groups):
        group, waiting = day.groups[index], work.waiting[index]
        priorities[index] = 0.0
        if waiting > waited[index] or (waiting and np.random.random() * backlog < _RETRIES):
            first, last = min(first, index), index + 1
            size = waiting * group.seat_cost / (group.sortie_cost + 1e-9) + 1e-3 * np.random.random()
            if rule < 2:
                priorities[index] = 1 + np.random.random()
            elif rule < 6:
                priorities[index] = 1 + size * (1 + 0.3 * np.random.random())
            elif rule < 8:
                priorities[index] = 1 + group.sortie_cost + 1e-3 * size
            else:
                # Unit by unit, in an order of their own for each step.
                priorities[index] = 1 + (group.unit * shuffle) % 1.0 + 1e-4 * size
    while True:
        chosen, highest = NONE, 0.0
        for index in range(first, last):
            if priorities[index] > highest:
                chosen, highest = index, priorities[index]
        if chosen == NONE:
            return
        if not insert(day, work, chosen, opening_weight) or not work.waiting[chosen]:
            priorities[chosen] = 0.0
