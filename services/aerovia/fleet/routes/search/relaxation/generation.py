"""Column generation for the whole problem, a round at a time."""

import math

import numpy as np

from aerovia.fleet.routes.instance.candidates import candidates_on
from aerovia.fleet.routes.instance.paths import DEFAULT_MAX_LEGS, Paths, each_paths
from aerovia.fleet.routes.instance.tables import Instance
from aerovia.fleet.routes.search.kernels import LONG_LOADS
from aerovia.fleet.routes.search.relaxation.bound import Bound, attainable, lagrangian
from aerovia.fleet.routes.search.relaxation.cuts import Cuts
from aerovia.fleet.routes.search.relaxation.master import Master
from aerovia.fleet.routes.search.relaxation.sifting import sweep
from aerovia.fleet.routes.search.settings import Settings
from aerovia.solving.run import Run


class ColumnGeneration:
    """Reports each better bound. One thread at a time may call `tighten`, and any may read `master`."""

    def __init__(self, instance: Instance, run: Run, settings: Settings) -> None:
        self._run, self._settings = run, settings
        groups, self.is_sifting = _listed_or_direct(instance, settings)
        legs = (instance.problem.max_legs or DEFAULT_MAX_LEGS) if self.is_sifting else 0
        self.master = Master.start(candidates_on(instance, groups, legs), settings)
        # Of the master's list, and so of the whole problem only if it is not sifting.
        self.best = Bound(math.inf, self.master.among, np.zeros(len(self.master.among)))
        self._proven = math.inf
        self._history: list[float] = []
        self._rounds_waited_for_cuts = 0
        self._next_sweep = 0

    @property
    def rounds(self) -> int:
        return len(self._history)

    def has_converged(self, share: float) -> bool:
        """Whether the last rounds lowered the bound by less than this share, and left little to gain."""
        if self.rounds - self._rounds_waited_for_cuts <= 2 * self._settings.rounds_to_judge:
            return False
        slack = self._proven - self.master.duals.of(self.master.capacity)
        fall = self._history[-self._settings.rounds_to_judge] - self._proven
        return max(fall, slack / 2) <= share * self._proven

    def tighten(self) -> None:
        settings, candidates = self._settings, self.master.candidates
        if candidates.fixed_loads is None and not Cuts.can_be_priced(candidates):
            LONG_LOADS.start()
            self._rounds_waited_for_cuts += 1
        # Duals are at their steadiest just before new cuts, so that is when to price everything exactly.
        cut = self.rounds > settings.rounds_before_cuts and self.rounds % settings.rounds_between_cuts == 0
        if (
            self.is_sifting
            and self.rounds >= self._next_sweep
            and (cut or self.rounds <= settings.rounds_before_cuts)
        ):
            self._sweep(exact=cut)
        master = self.master
        pricing = master.pricing(exact=cut)
        if not self.is_sifting and (bound := Bound.of(master, pricing)).value < self.best.value:
            self.best = bound
            self._prove(bound.value)
        self._history.append(self._proven)
        self.master = master.refined(cut, pricing, settings.bound_steps)

    def _sweep(self, exact: bool) -> None:
        master, settings = self.master, self._settings
        self._next_sweep = self.rounds + (
            settings.rounds_between_sweeps if exact else settings.rounds_before_cuts
        )
        found = sweep(master, self._run.should_stop, exact)
        if found is not None:
            self._prove(lagrangian(master, found.surplus) if exact else math.inf)
            self.master = master.listing(
                found.candidates.including(master.candidates[np.unique(master.columns.which)])
            )

    def _prove(self, bound: float) -> None:
        self._proven = min(self._proven, bound)
        self._run.prove(attainable(self.master.candidates, self._proven))


def _listed_or_direct(instance: Instance, settings: Settings) -> tuple[list[Paths], bool]:
    """All routes, or if they are too many only the direct ones; and whether they were too many."""
    can_sift = not (instance.fixed_loads or instance.problem.routes)
    groups, count = [], 0
    for paths in each_paths(instance):
        legs = paths.stops.shape[1] - 1
        groups.append(paths)
        count += len(paths.stops)
        if can_sift and legs > 1 and count * max(1, legs * (legs + 1) / 12) > settings.most_listed:
            return [paths for paths in groups if paths.stops.shape[1] == 2], True
    return groups, False
