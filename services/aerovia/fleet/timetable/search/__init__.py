"""Fleet assignment on a time-space network.

The formulation is that of Hane, Barnhart, Johnson, Marsten, Nemhauser and Sigismondi, "The fleet assignment
problem: solving a large-scale integer program", Mathematical Programming 70, 1995. x[f,k] is 1 if type k
flies flight f, and y[g] counts the aircraft on ground arc g:

    maximise    sum of profit[f,k] x[f,k]
    cover       sum over k of x[f,k] = 1                     for each flight; "unflown" is one more k
    balance     arrivals + y[in] = departures + y[out]       for each node of a type at an airport
    count       x and y that span midnight <= count[k]       for each type

The method:

1. The linear relaxation gives a bound and reduced costs, while simulated annealing finds a first plan. With
   itineraries it is a Lagrangian relaxation, in which each fare is split among its legs.
2. Branching on overnight counts tightens it, and LP diving gives a plan that may borrow aircraft at a price.
3. Adaptive large neighbourhood search improves that, and a feasibility pump returns what was borrowed.
4. Probing and branch and bound search all that reduced-cost fixing leaves.

docs/methods/timetable.md has the details.
"""

from aerovia.fleet.timetable.search.kernels import warm_up
from aerovia.fleet.timetable.search.stages import solve

__all__ = ["solve", "warm_up"]
