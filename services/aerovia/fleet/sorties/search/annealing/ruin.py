"""Kernels that take passengers off sorties, and sorties off helicopters."""

import numpy as np

from aerovia.fleet.sorties.search.annealing.loading import measure, position_of
from aerovia.fleet.sorties.search.annealing.records import NONE, SCRATCH_ROWS, TRIAL, Figures, Work
from aerovia.fleet.sorties.search.annealing.timing import attach, detach, draw, find_aircraft, find_slot
from aerovia.solving.backends.numba import inner

_LONGEST_STRING = 10


@inner
def unload(work: Work, row: int) -> None:
    sortie = work.sorties[row]
    for load in range(sortie.loads):
        work.waiting[sortie.group[load]] += sortie.count[load]
    sortie.loads = 0


@inner
def remove_string(day: Figures, work: Work, row: int, first: int, last: int) -> None:
    """Removes the stops from `first` to `last`, those who use them, and the stops that nobody then uses."""
    sortie, loads, stops, used = work.sorties[row], 0, 0, 0
    aircraft = sortie.aircraft
    detach(work, row)
    sortie.ruined = 1
    for load in range(sortie.loads):
        group = day.groups[sortie.group[load]]
        on, off = position_of(sortie, group.origin), position_of(sortie, group.destination)
        if first <= on <= last or first <= off <= last:
            work.waiting[sortie.group[load]] += sortie.count[load]
        else:
            sortie.group[loads], sortie.count[loads] = sortie.group[load], sortie.count[load]
            loads += 1
            used |= 1 << max(on, 0) | 1 << max(off, 0)
    for stop in range(1, sortie.stops + 1):
        if used >> stop & 1:
            stops += 1
            sortie.path[stops] = sortie.path[stop]
    sortie.path[stops + 1], sortie.stops, sortie.loads = sortie.path[0], stops, loads
    if loads and measure(day, sortie, NONE):
        work.sorties[TRIAL] = work.sorties[row]
        fits = work.aircraft[aircraft].minutes + sortie.minutes <= day.fleets[sortie.fleet].max_min
        slot = find_slot(day, work, aircraft, row) if fits else NONE
        if slot != NONE:
            attach(day, work, row, aircraft, slot)
            return
    unload(work, row)


@inner
def remove_strings(day: Figures, work: Work, seed: int) -> None:
    """Cuts a string out of each of a few sorties, going outward from one unit."""
    sorties = stops = 0
    for row in range(len(work.sorties) - SCRATCH_ROWS):
        if work.sorties[row].aircraft != NONE:
            sorties += 1
            stops += work.sorties[row].stops
    longest = min(stops / max(sorties, 1) + 0.5, 1.0 * _LONGEST_STRING)
    strings = 1 + int(np.random.random() * max(4 * work.control[0].stops_removed / (1 + longest) - 1, 1.0))
    for neighbour in range(day.neighbours.shape[1]):
        unit = 0 + day.neighbours[seed, neighbour]
        while strings:
            # Each cut reorders the deck's landings, so they are looked through anew.
            fixed = day.fixed_landings[unit]
            count, row = work.landing_counts[unit] - fixed, NONE
            start = draw(count)
            for offset in range(count):
                other = work.landings[unit, fixed + (start + offset) % count].sortie
                row = row if work.sorties[other].ruined else other
            if row == NONE:
                break
            sortie = work.sorties[row]
            length = min(1 + int(np.random.random() * min(longest, 1.0 * sortie.stops)), sortie.stops)
            position = position_of(sortie, unit)
            lowest = max(1, position - length + 1)
            first = lowest + draw(min(position, sortie.stops - length + 1) - lowest + 1)
            remove_string(day, work, row, first, first + length - 1)
            strings -= 1
        if not strings:
            return


@inner
def reassign(day: Figures, work: Work, row: int) -> None:
    """Gives a detached sortie to any helicopter of its base that can fly it, or else unloads it."""
    fleets, control, trial = len(day.fleets), work.control[0], work.sorties[TRIAL]
    start = work.sorties[row].fleet if draw(3) else draw(fleets)
    for offset in range(fleets):
        work.sorties[TRIAL] = work.sorties[row]
        trial.fleet = (start + offset) % fleets
        is_flown = day.fleets[trial.fleet].base == trial.path[0] and measure(day, trial, NONE)
        if is_flown and find_aircraft(day, work, NONE, np.inf) < np.inf:
            work.sorties[row] = work.sorties[TRIAL]
            attach(day, work, row, control.target, control.position)
            return
    unload(work, row)


@inner
def shuffle(day: Figures, work: Work, grounding: bool) -> int:
    """Deals a few sorties out to the helicopters again, or with `grounding` all those of a light one.

    Returns a unit of one that found no helicopter, or NONE.
    """
    rows, aircraft, unit = len(work.sorties) - SCRATCH_ROWS, NONE, NONE
    for _ in range(rows):
        other = work.sorties[draw(rows)].aircraft
        if other != NONE and (
            aircraft == NONE or work.aircraft[other].minutes < work.aircraft[aircraft].minutes
        ):
            aircraft = other
            if draw(2):
                break
    if grounding and aircraft != NONE:
        work.control[0].may_add_aircraft = draw(2)
        while work.aircraft[aircraft].sorties:
            row = 0 + work.aircraft[aircraft].order[0]
            work.sorties[row].ruined = 2
            detach(work, row)
    for _ in range(4 + draw(8)):
        row = draw(rows)
        if work.sorties[row].aircraft != NONE:
            work.sorties[row].ruined = 2
            detach(work, row)
    start = draw(rows)
    for offset in range(rows):
        row = (start + offset) % rows
        sortie = work.sorties[row]
        if sortie.ruined == 2:
            sortie.ruined = 0
            reassign(day, work, row)
            unit = sortie.path[1] if sortie.aircraft == NONE else unit
    return unit
