"""The annealing's loop."""

import numpy as np

from aerovia.fleet.sorties.search.annealing.loading import measure
from aerovia.fleet.sorties.search.annealing.records import NONE, SCRATCH_ROWS, Figures, Stored, Work
from aerovia.fleet.sorties.search.annealing.recreate import recreate
from aerovia.fleet.sorties.search.annealing.ruin import remove_strings, shuffle
from aerovia.fleet.sorties.search.annealing.timing import book, day_cost, draw, release
from aerovia.solving.backends.numba import entry, inner


@inner
def costs(day: Figures, work: Work) -> tuple[float, float, int]:
    """The cost that guides the annealing, the true one, and how many are waiting who must be carried."""
    control, guided, true, shared, stranded = work.control[0], 0.0, 0.0, 0.0, 0
    for aircraft in range(len(work.aircraft) - SCRATCH_ROWS):
        rotation = work.aircraft[aircraft]
        if rotation.sorties:
            guided += day_cost(day.fleets[rotation.fleet], control, rotation.sorties, rotation.minutes)
            true += day.fleets[rotation.fleet].cost_per_day
            for index in range(rotation.sorties):
                shared += work.sorties[rotation.order[index]].cost
    for index in range(len(day.groups)):
        waiting = work.waiting[index]
        if waiting > 0:
            group = day.groups[index]
            if group.cost_if_left < np.inf:
                shared += waiting * group.cost_if_left
            else:
                stranded += waiting
                guided += control.penalty * (waiting * group.seat_cost + 0.1 * group.sortie_cost)
    return guided + shared, true + shared, stranded


@inner
def settle(day: Figures, work: Work, kept: Stored, is_accepted: bool) -> None:
    """Copies what a step changed to the kept plan, or back from it."""
    rows = len(work.sorties) - SCRATCH_ROWS
    for row in range(0 if is_accepted else rows):
        if work.sorties[row].changed and work.sorties[row].aircraft != NONE:
            release(work, row)
    for row in range(rows):
        sortie = work.sorties[row]
        if sortie.changed:
            sortie.changed = sortie.ruined = 0
            if is_accepted:
                kept.sorties[row] = work.sorties[row]
            else:
                work.sorties[row] = kept.sorties[row]
                if sortie.aircraft != NONE:
                    book(day, work, row)
    for aircraft in range(len(work.aircraft) - SCRATCH_ROWS):
        if work.aircraft[aircraft].changed:
            work.aircraft[aircraft].changed = 0
            if is_accepted:
                kept.aircraft[aircraft] = work.aircraft[aircraft]
            else:
                work.aircraft[aircraft] = kept.aircraft[aircraft]
    for index in range(len(work.waiting)):
        if is_accepted:
            kept.waiting[index] = work.waiting[index]
        else:
            work.waiting[index] = kept.waiting[index]


@entry
def anneal(day: Figures, work: Work, kept: Stored, best: Stored, steps: int) -> None:
    """Takes `steps` steps at one temperature. `best` gets each plan that strands fewer, or costs less."""
    control, rows = work.control[0], len(work.sorties) - SCRATCH_ROWS
    np.random.seed(control.seed)
    for unit in range(len(work.landing_counts)):
        work.landing_counts[unit] = day.fixed_landings[unit]
    for row in range(rows):
        if work.sorties[row].aircraft != NONE:
            measure(day, work.sorties[row], NONE)
            book(day, work, row)
            kept.sorties[row] = work.sorties[row]
    current = costs(day, work)[0]
    for _ in range(steps):
        control.may_add_aircraft = draw(4)
        chance, seed = np.random.random(), day.groups[draw(len(day.groups))].unit
        if chance < control.shuffle_rate:
            seed = shuffle(day, work, chance < control.grounding_rate)
        if seed != NONE:
            remove_strings(day, work, seed)
            recreate(day, work, kept.waiting)
        guided, true, stranded = costs(day, work)
        if stranded < control.best_stranded or (
            stranded == control.best_stranded and true < control.best_cost - 1e-7
        ):
            control.best_cost, control.best_stranded = true, stranded
            for row in range(rows):
                best.sorties[row] = work.sorties[row]
            for aircraft in range(len(work.aircraft)):
                best.aircraft[aircraft] = work.aircraft[aircraft]
        is_accepted = guided <= current - control.temperature * np.log(1 - np.random.random())
        settle(day, work, kept, is_accepted)
        if is_accepted:
            current, control.stranded = guided, stranded
        control.feasible_steps += control.stranded == 0
