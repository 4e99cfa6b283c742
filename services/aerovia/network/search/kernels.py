"""Loads the compiled kernels of the decomposition. Until they are ready, the plain model goes on alone."""

import numpy as np

from aerovia.network.instance import build_instance
from aerovia.network.search.arcs import build_arcs
from aerovia.network.search.master.choices import root_choices
from aerovia.network.search.master.cuts import CutMaker
from aerovia.network.search.master.table import TimingTable
from aerovia.network.search.period.model import Period
from aerovia.network.search.period.tree import FleetTree
from aerovia.network.search.settings import Settings
from aerovia.solving.search.loader import KernelLoader
from aerovia.v1.network_pb2 import NetworkProblem


def _call_every_kernel() -> None:
    problem = NetworkProblem()
    problem.helicopters.add(helicopter="H", seats=1, speed_kt=100, hours_per_month=1, fixed_cost_per_year=1)
    for name in ("A", "B"):
        problem.bases.add(base=name)
        problem.units.add(unit=name)
        problem.distances.add(base=name, unit=name, round_trip_km=100)
        problem.demand.add(unit=name, year=1, seats=1)
    arcs, settings = build_arcs(build_instance(problem)), Settings()
    CutMaker(arcs, settings).cut_at(0, np.ones(2), np.ones(2, bool))
    TimingTable(arcs, root_choices(arcs.instance), [(np.ones((1, 2)), np.full(1, 2.0))]).lowest()
    FleetTree(Period(arcs, 0, 0, np.ones(2, bool)), settings).take_turn(10, np.inf, 0.0, lambda: False)


DECOMPOSITION = KernelLoader(_call_every_kernel)


def warm_up() -> None:
    DECOMPOSITION.result()
