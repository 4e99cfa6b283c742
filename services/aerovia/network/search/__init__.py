"""Solves a network problem: a two-stage stochastic, multi-period, capacitated facility location problem.

The deterministic model is that of Sena (COPPE/UFRJ, 2011). With years t, futures s, projects p (bases b and
expansions e), types k and units u:

    y[t,p] in {0,1}   the project stands        n[t,s,b,k] whole   helicopters hired
    x[t,s,b,k,u] whole   seats flown            z[t,s,u] >= 0      seats unserved, if they have a price

    minimise   sum standing_cost[t,p] y[t,p]
               + sum discount[t] probability[s] (hire[k] n + seat_cost[b,k,u] x + unserved_cost z)
    demand     sum_bk x + z = demand[t,s,u]
    work       sum_u share[b,k,u] x <= n
    seats      min_seats[t,b] y[t,b] <= sum_ku x <= max_seats[t,b] y[t,b] + sum_e more_seats[e] y[t,e]
    parking    sum_k n <= parking[t,b] y[t,b] + sum_e more_parking[e] y[t,e]
    building   y[t-1,p] <= y[t,p] <= y[t,prerequisite[p]], one base at a site, and at most max_open_bases

The method is Benders decomposition (Benders, 1962), with the integer subproblems bounded by their own trees
as in the integer L-shaped method (Laporte and Louveaux, 1993). `decomposition` is its main loop, `master`
chooses y, and `period` chooses n and x for one t and s. `regions` first splits a coast
whose parts share nothing. On a small case `race` also gives the whole model to
HiGHS. docs/methods/network.md explains each stage, and `Settings` has the tuning constants.
"""

import math

from aerovia.network.answer.explain import evident_reason
from aerovia.network.instance import Instance, build_instance
from aerovia.network.search.comparison import Comparison
from aerovia.network.search.diagnosis import deeper_reason
from aerovia.network.search.kernels import warm_up
from aerovia.network.search.race import Race, SideSearch
from aerovia.network.search.settings import Settings
from aerovia.solving.errors import Infeasible
from aerovia.solving.run import Run
from aerovia.solving.search.fanout import FanOut
from aerovia.v1.network_pb2 import NetworkProblem, NetworkSolution

__all__ = ["solve", "warm_up"]

SETTINGS = Settings()


def solve(problem: NetworkProblem, run: Run[NetworkSolution]) -> None:
    with run.phase("instance"):
        instance = build_instance(problem)
        if reason := evident_reason(problem, instance):
            raise Infeasible(reason)
    with FanOut(run) as pool:
        race, side = Race(problem, instance, run, pool, SETTINGS), SideSearch(run, pool, SETTINGS)
        if run.plan is not None:
            race.consider(race.answer.read(run.plan))
        compares = problem.compare_with_mean and bool(problem.futures)
        race.search(SETTINGS.search_before_comparing * run.limits.time_limit_s if compares else math.inf)
        if race.is_infeasible:
            with run.phase("diagnosis"):
                raise Infeasible(deeper_reason(problem, instance, side, race.impossible_period))
        if compares and race.incumbent.plan and run.seconds_left:
            _compare_with_mean(problem, instance, race, side)


def _compare_with_mean(problem: NetworkProblem, instance: Instance, race: Race, side: SideSearch) -> None:
    run, limit_s = side.run, side.run.limits.time_limit_s
    until_s = (1 - SETTINGS.kept_after_comparing) * limit_s
    if not run.proven:
        until_s = min(until_s, run.seconds + SETTINGS.comparing_share * limit_s)
    comparison = Comparison(problem, instance, side, until_s)
    with run.phase("building for the mean demand"):
        if plan := comparison.build_for_the_mean():
            race.consider(plan)
    with run.phase("perfect foresight"):
        assert race.incumbent.plan is not None
        comparison.foresee(race.incumbent.plan)
    race.search()
    assert run.plan is not None and run.objective is not None
    solution = NetworkSolution()
    solution.CopyFrom(run.plan)
    solution.mean_comparison.CopyFrom(comparison.beside(run.objective))
    run.amend(solution)
