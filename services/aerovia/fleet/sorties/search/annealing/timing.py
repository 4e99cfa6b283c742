"""Kernels that give sorties their helicopters and take-offs, around lunch and taken decks."""

import numpy as np

from aerovia.fleet.sorties.instance.hours import NO_LIMIT
from aerovia.fleet.sorties.search.annealing.records import MAX_SORTIES, NONE, TRIAL, Figures, Record, Work
from aerovia.solving.backends.numba import inner


@inner
def draw(count: int) -> int:
    """One of the numbers below `count`, at random."""
    return int(np.random.random() * count)


@inner
def book(day: Figures, work: Work, row: int) -> None:
    sortie = work.sorties[row]
    for stop in range(1, sortie.stops + 1):
        unit = sortie.path[stop]
        landing = work.landings[unit, work.landing_counts[unit]]
        work.landing_counts[unit] += 1
        landing.sortie, landing.aircraft = row, sortie.aircraft
        landing.lands = sortie.takeoff + sortie.lands[stop]
        landing.leaves = landing.lands + day.fleets[sortie.fleet].deck_min


@inner
def release(work: Work, row: int) -> None:
    sortie = work.sorties[row]
    for stop in range(1, sortie.stops + 1):
        unit = sortie.path[stop]
        last = work.landing_counts[unit] - 1
        for index in range(last + 1):
            if work.landings[unit, index].sortie == row:
                work.landings[unit, index] = work.landings[unit, last]
                work.landing_counts[unit] = last
                break


@inner
def first_takeoff(work: Work, sortie: Record, ready: int, deck_min: int, aircraft: int, replaced: int) -> int:
    """The first minute from `ready` at which no other helicopter is on its decks, or `NO_LIMIT`."""
    takeoff, stop = max(ready, sortie.earliest), 1
    while takeoff <= sortie.latest:
        if stop > sortie.stops:
            return takeoff
        unit, lands = sortie.path[stop], takeoff + sortie.lands[stop]
        stop += 1
        for index in range(work.landing_counts[unit]):
            other = work.landings[unit, index]
            is_in_the_way = other.lands < lands + deck_min and lands < other.leaves
            if is_in_the_way and other.aircraft != aircraft and other.sortie != replaced:
                takeoff, stop = takeoff + other.leaves - lands, 1
                break
    return NO_LIMIT


@inner
def lunch_position(day: Figures, work: Work, rotation: Record, aircraft: int, replaced: int) -> int:
    """How many of a rotation's sorties come before lunch, or NONE if it cannot be flown.

    It keeps two clocks: when the helicopter is next ready if it has had lunch, and if it has not.
    """
    rules, fleet = day.rules[0], day.fleets[rotation.fleet]
    hungry, fed, position, landed = fleet.start, fleet.start + NO_LIMIT, NONE, 0
    for index in range(rotation.sorties + 1):
        lunch_ends = max(landed, rules.lunch_from) + rules.lunch_min
        can_lunch = hungry < NO_LIMIT and (lunch_ends <= rules.lunch_until or not rules.lunch_min)
        if index == rotation.sorties:
            return index if can_lunch else position if fed < NO_LIMIT else NONE
        if can_lunch and rules.lunch_min and max(hungry, lunch_ends) < fed:
            fed, position = max(hungry, lunch_ends), index
        sortie = work.sorties[rotation.order[index]]
        landed = first_takeoff(work, sortie, hungry, fleet.deck_min, aircraft, replaced) + sortie.minutes
        hungry = landed + fleet.turn_min
        fed = (
            first_takeoff(work, sortie, fed, fleet.deck_min, aircraft, replaced)
            + sortie.minutes
            + fleet.turn_min
        )
        if min(hungry, fed) >= NO_LIMIT:
            break
    return NONE


@inner
def day_cost(fleet: Record, control: Record, sorties: int, minutes: int) -> float:
    """A helicopter's daily cost as the annealing feels it, or infinity if its day is too full.

    Part of it is paid as the day fills, ever more slowly. That draws sorties off the emptiest helicopters,
    where the true cost, which comes all at once, would show no gain until the last had gone.
    """
    if not sorties:
        return 0.0
    busy_min = minutes + sorties * fleet.turn_min
    if (
        sorties > min(fleet.max_sorties, MAX_SORTIES)
        or minutes > fleet.max_min
        or busy_min > fleet.working_min
    ):
        return np.inf
    full = max(sorties / fleet.max_sorties, minutes / (fleet.max_min + 1), busy_min / (fleet.working_min + 1))
    gradual = full * (1 + control.concavity * (1 - full))
    return fleet.cost_per_day * control.fixed_share + fleet.gradual_cost * (1 - control.fixed_share) * gradual


@inner
def find_slot(day: Figures, work: Work, aircraft: int, replaced: int) -> int:
    """A place for the trial sortie in a helicopter's order, without the sortie that it replaces, or NONE."""
    source, rotation, others, slot = work.aircraft[aircraft], work.aircraft[TRIAL], 0, NONE
    for index in range(source.sorties):
        if source.order[index] == replaced:
            slot = index
        else:
            others += 1
    slot = draw(others + 1) if slot == NONE else slot
    rotation.fleet, rotation.sorties = source.fleet, others + 1
    for _ in range(others + 1):
        filled = 0
        for index in range(source.sorties):
            if source.order[index] != replaced:
                rotation.order[filled + (filled >= slot)] = source.order[index]
                filled += 1
        rotation.order[slot] = TRIAL
        if lunch_position(day, work, rotation, aircraft, replaced) != NONE:
            return slot
        slot = slot + 1 if slot < others else 0
    return NONE


@inner
def find_aircraft(day: Figures, work: Work, replaced: int, most: float) -> float:
    """What the trial sortie adds to the helicopters' cost, or infinity if that is not below `most`.

    The helicopter and the place in its order are left in `control.target` and `control.position`.
    """
    trial, control = work.sorties[TRIAL], work.control[0]
    fleet, own, freed, best = day.fleets[trial.fleet], NONE, 0.0, np.inf
    for stop in range(1, trial.stops + 1):
        if work.landing_counts[trial.path[stop]] + 1 >= work.landings.shape[1]:
            return best
    if replaced != NONE:
        own = work.sorties[replaced].aircraft
        rotation = work.aircraft[own]
        others_min = rotation.minutes - work.sorties[replaced].minutes
        before = day_cost(fleet, control, rotation.sorties, rotation.minutes)
        added = day_cost(fleet, control, rotation.sorties, others_min + trial.minutes) - before
        slot = find_slot(day, work, own, replaced) if added < most else NONE
        if slot != NONE:
            control.target, control.position = own, slot
            return added
        freed = before - day_cost(fleet, control, rotation.sorties - 1, others_min)
    count = fleet.last - fleet.first
    start, wants_idle = draw(count), control.may_add_aircraft != 0
    for offset in range(count):
        aircraft = fleet.first + (start + offset) % count
        rotation = work.aircraft[aircraft]
        if aircraft == own or not (rotation.sorties or wants_idle):
            continue
        wants_idle = wants_idle and rotation.sorties > 0
        added = day_cost(fleet, control, rotation.sorties + 1, rotation.minutes + trial.minutes)
        added -= day_cost(fleet, control, rotation.sorties, rotation.minutes) + freed
        slot = find_slot(day, work, aircraft, replaced) if added < min(best, most) else NONE
        if slot != NONE:
            best, control.target, control.position = added, aircraft, slot
            if not fleet.cost_per_day:
                break
    return best


@inner
def detach(work: Work, row: int) -> None:
    """Takes a sortie off its helicopter and its decks. The helicopter's other take-offs still hold."""
    sortie, kept = work.sorties[row], 0
    rotation = work.aircraft[sortie.aircraft]
    release(work, row)
    for index in range(rotation.sorties):
        if rotation.order[index] != row:
            rotation.order[kept] = rotation.order[index]
            kept += 1
    rotation.sorties = kept
    rotation.minutes -= sortie.minutes
    sortie.aircraft, sortie.changed, rotation.changed = NONE, 1, 1


@inner
def attach(day: Figures, work: Work, row: int, aircraft: int, slot: int) -> None:
    """Puts a sortie in a slot that `find_slot` gave, and times the helicopter's day anew."""
    rules, rotation, added = day.rules[0], work.aircraft[aircraft], work.sorties[row]
    fleet = day.fleets[rotation.fleet]
    for index in range(rotation.sorties, slot, -1):
        rotation.order[index] = rotation.order[index - 1]
    rotation.order[slot] = row
    rotation.sorties += 1
    rotation.minutes += added.minutes
    added.aircraft, added.takeoff, rotation.changed = aircraft, NONE, 1
    lunch, ready, landed = lunch_position(day, work, rotation, aircraft, row), fleet.start, 0
    for index in range(rotation.sorties):
        member = 0 + rotation.order[index]
        sortie = work.sorties[member]
        if index == lunch:
            ready = max(ready, max(landed, rules.lunch_from) + rules.lunch_min)
        takeoff = first_takeoff(work, sortie, ready, fleet.deck_min, aircraft, row)
        if takeoff != sortie.takeoff:
            release(work, member)
            sortie.takeoff, sortie.changed = takeoff, 1
            book(day, work, member)
        landed = takeoff + sortie.minutes
        ready = landed + fleet.turn_min
