"""The search's tuning constants. None of them can make a plan wrong or a bound false."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Settings:
    # The plain model

    # It runs beside the decomposition if it has no more columns of seats than this.
    most_plain_flows: int = 40_000
    # Until the kernels are ready, a model with no more than this first has its years solved apart, for at
    # most this long.
    most_years_apart_flows: int = 5_000
    years_apart_s: float = 2.0
    # Where no unit needs more seats than this, it counts whole seats from the start.
    few_seats: int = 30
    # In making seats whole, no flow moves by more than this. HiGHS is slow to round over a wide range.
    most_seats_moved: int = 100
    # The decomposition first runs alone for this long, for each column of seats.
    head_start_s_per_flow: float = 2e-5
    # The plain model then runs alone for this long, or for this long if the kernels must be compiled.
    # HiGHS calls Python at every node, and has to wait for a compiler that holds the interpreter.
    plain_alone_s: float = 0.1
    plain_before_compiling_s: float = 6.0
    # On one thread the two take turns, which start at these lengths and double.
    first_decomposition_turn_s: float = 0.2
    first_plain_turn_s: float = 1.0

    # A coast is searched as up to this many separate regions.
    most_regions: int = 8

    # Benders cuts

    # The most steps of gradient ascent on the bases' duals, for one cut.
    dual_ascent_steps: int = 20
    # No seat is worth more to a cut than this many typical seats.
    most_worth: float = 100.0
    # Cutting ends when a round would raise the bound by less than this share.
    cut_tolerance: float = 3e-5
    # At the root, the point of cutting moves this share of the way to the relaxation's solution in each
    # round, until this many rounds in a row gain nothing.
    in_out_step: float = 0.4
    root_stalls: int = 3
    # The most rounds of cuts at the solution itself.
    root_cut_rounds: int = 20
    node_cut_rounds: int = 2
    # The relaxation keeps about this many cuts, and this many more for each year.
    cuts_kept: int = 150
    cuts_kept_per_year: int = 6
    # With this many periods, a round of cuts takes so long that rougher cuts and more nodes do better.
    many_periods: int = 8

    # Branching on projects

    # Shares of the gap are taken of no more than this share of the bound, so a poor first plan does not
    # matter.
    widest_gap: float = 0.01
    # A dive goes on through this share of the gap, and one in this many goes on to a leaf.
    master_dive_share: float = 0.04
    full_dive_every: int = 20
    # A table times up to this many projects. With more, branching settles the years of some.
    most_timed_projects: int = 10
    # A table, or the master, gets another cut where its cuts are this share below a year's exact bound.
    cut_error: float = 1e-3

    # Sharing the work among the trees

    # A leaf's turn aims to close this share of the gap.
    lift_share: float = 0.3
    # A tree gets a turn if it has at least this share of the neediest tree's gain for its effort.
    neediest_share: float = 0.4
    # A turn adds this share of a tree's nodes, within these two limits.
    turn_growth: float = 1.0
    plan_turn_growth: float = 0.5
    turn_nodes: tuple[int, int] = (30, 2000)
    # Diving for plans gets up to this share of the time, while it could close this share of the gap.
    share_for_plans: float = 0.2
    least_hope: float = 0.2
    # A tree is finished at this share of the gap that was asked for.
    tree_gap_share: float = 0.5

    # Branching on fleets

    # The lattice takes in up to this many of the largest fleets.
    most_totals: int = 60
    # Arcs within about this share of a unit's best price count as ready to take its seats.
    near_arc_share: float = 0.02
    # A helicopter can also stand idle: this is how readily, against its hire.
    idling: float = 0.015
    # Until a total has been branched on, the lattice's estimate counts as a branch that moved it this far.
    pseudocost_prior: float = 0.1
    # Totals that have moved less than this are tried before they are chosen, up to this many at a node.
    reliable_distance: float = 0.5
    strong_branching_trials: int = 4
    # A period's gap is taken to be no wider than this, and a dive goes on through this share of it.
    usual_gap: float = 0.004
    dive_share: float = 0.05
    # HiGHS's first time limit for making a fleet's seats whole, where rounding loses too much.
    whole_seats_first_s: float = 1.0

    # Searches on the side

    # The time for finding out whether a problem with no plan has one without some rule.
    easing_s: float = 5.0
    # With `compare_with_mean`, as shares of the time limit: the search before the comparison, the comparison
    # if that search is unfinished, and what the comparison always leaves.
    search_before_comparing: float = 0.45
    comparing_share: float = 0.45
    kept_after_comparing: float = 0.05
    # Within the comparison, a problem that chooses what to build gets this many times the time of one that
    # does not.
    building_time_shares: int = 3

    def for_periods(self, periods: int) -> "Settings":
        if periods < self.many_periods:
            return self
        return replace(self, dual_ascent_steps=8, cut_tolerance=1e-4, node_cut_rounds=1, full_dive_every=60)
