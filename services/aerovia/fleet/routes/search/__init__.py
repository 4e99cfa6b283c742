"""Chooses whole numbers of loaded flights, by column generation, simulated annealing and branching.

A candidate is a route with a type. A loaded flight `f` is a candidate with `a[p, f]` passengers of each
pair `p`, who fit its seats on every leg. With `x[f]` such flights, the formulation is

    maximise    sum of (fares[f] - cost[f]) x[f]
    subject to  sum of a[p, f] x[f]         <= demand[p]    for each pair p
                sum of take_offs[i, f] x[f] <= slots[i]     for each airport i
                sum of aircraft[k, f] x[f]  <= count[k]     for each type k
                routes of k from i           = routes of k to i
                x >= 0 and whole

1. `relaxation` solves the linear relaxation by column generation, with mixed-integer rounding cuts on the
   demand rows. Every round gives a Lagrangian bound. See Lübbecke and Desrosiers, "Selected topics in
   column generation", Operations Research 53(6), 2005.
2. `annealing` finds plans by simulated annealing with ruin-and-recreate moves. `heuristics` has a dive for
   where that does not apply, and a large neighbourhood search that improves the plans of both.
3. `tree` lowers the bound of a small network by branch, price and cut. See Barnhart, Johnson, Nemhauser,
   Savelsbergh and Vance, "Branch-and-price: column generation for solving huge integer programs",
   Operations Research 46(3), 1998.
4. `exact` hands the candidates that survive reduced-cost fixing to CP-SAT, if they are few.

docs/methods/routes.md has the details.
"""

from aerovia.fleet.routes.search.kernels import warm_up
from aerovia.fleet.routes.search.stages import solve

__all__ = ["solve", "warm_up"]
