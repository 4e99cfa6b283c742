"""The time-space network of a set of choices, as the equations that the relaxation and CP-SAT share.

A choice is a flight with a type, or left unflown. Each type has a line of nodes at each airport, joined by
ground arcs. A node is a run of arrivals with the departures that follow them: within it no aircraft can run
short before the last departure, so one equation serves them all.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from aerovia.fleet.timetable.figures import Day, Floats, Ints, Mask, Plan


@dataclass(frozen=True)
class Network:
    """Maximise `profit` x, where `matrix` x = `target` and 0 <= x <= `upper`.

    The columns are the open choices, the ground arcs, and each type's spare and missing aircraft. A flight
    with only one choice has no column: it is `settled`, and part of the target.
    """

    flight: Ints
    kind: Ints
    settled: Plan
    settled_profit: float
    matrix: sparse.csr_array
    target: Ints
    upper: Ints
    profit: Floats
    types: int

    @property
    def choices(self) -> int:
        return len(self.flight)

    def plan(self, values: Floats | Ints) -> Plan:
        chosen = values[: self.choices] > 0.5
        plan = self.settled.copy()
        plan[self.flight[chosen]] = self.kind[chosen]
        return plan

    def by_flight_and_type(self, values: Floats, elsewhere: float) -> Floats:
        table = np.full((len(self.settled), self.types + 1), elsewhere, dtype=float)
        table[self.flight, self.kind] = values[: self.choices]
        return table


@dataclass(frozen=True)
class _Nodes:
    # By flown choice: the nodes that it leaves and enters (-1 for none), and the midnights that it spans.
    leaves: Ints
    enters: Ints
    midnights: Ints
    # By node.
    kind: Ints
    first: Mask
    following: Ints


def build_network(day: Day, choices: Mask, missing_price: float | None = None) -> Network:
    """With a `missing_price`, a type may use aircraft that it does not have, at that price each."""
    types = len(day.count)
    flight, kind = np.nonzero(choices)
    kind[kind == types] = -1
    is_open = choices.sum(axis=1)[flight] > 1
    flown = np.flatnonzero(kind >= 0)
    nodes = _merge_into_nodes(day, flight[flown], kind[flown])

    by_choice = sparse.vstack(
        [
            _one_type_each(flight, is_open),
            _entries(nodes.enters, flown, 1, (len(nodes.kind), len(flight)))
            - _entries(nodes.leaves, flown, 1, (len(nodes.kind), len(flight))),
            _entries(kind[flown], flown, nodes.midnights, (types, len(flight))),
        ],
        format="csc",
    )
    covers = by_choice.shape[0] - len(nodes.kind) - types
    ground, ground_kind = _ground_arcs(day, nodes, covers)
    spare = _entries(
        covers + len(nodes.kind) + np.arange(types), np.arange(types), 1, (ground.shape[0], types)
    )
    matrix = sparse.hstack([by_choice[:, is_open], ground, spare, -spare], format="csr")
    matrix.eliminate_zeros()

    target = np.concatenate([np.ones(covers, dtype=int), np.zeros_like(nodes.kind), day.count])
    most_needed = np.bincount(kind[flown], nodes.midnights + 1, minlength=types).astype(int)
    missing = np.zeros_like(day.count) if missing_price is None else most_needed
    on_ground = np.minimum(day.count + missing, most_needed)[ground_kind]
    settled = np.zeros_like(day.origin)
    settled[flight] = kind
    profit = day.profit[flight, kind]
    return Network(
        flight=flight[is_open],
        kind=kind[is_open],
        settled=settled,
        settled_profit=float(profit[~is_open].sum()),
        matrix=matrix,
        target=target - by_choice @ (~is_open).astype(int),
        upper=np.concatenate([np.ones(is_open.sum(), dtype=int), on_ground, day.count, missing]),
        profit=np.concatenate(
            [profit[is_open], np.zeros(len(ground_kind) + types), np.full(types, -(missing_price or 0.0))]
        ),
        types=types,
    )


def _entries(rows: Ints, columns: Ints, values: Ints | int, shape: tuple[int, int]) -> sparse.csc_array:
    """A matrix with these entries, but for those in row -1."""
    kept = rows >= 0
    return sparse.csc_array((np.broadcast_to(values, rows.shape)[kept], (rows[kept], columns[kept])), shape)


def _one_type_each(flight: Ints, is_open: Mask) -> sparse.csc_array:
    flights, row = np.unique(flight[is_open], return_inverse=True)
    return _entries(row, np.flatnonzero(is_open), 1, (len(flights), len(flight)))


def _merge_into_nodes(day: Day, flight: Ints, kind: Ints) -> _Nodes:
    midnights, ready = day.ready(flight, day.turn[kind])
    leaves_line = kind * len(day.airports) + day.origin[flight]
    enters_line = kind * len(day.airports) + day.destination[flight]

    # An aircraft that is ready after the day's last departure waits for tomorrow's first, or is done.
    last_departure = np.full(len(day.count) * len(day.airports), np.iinfo(np.int64).min)
    np.maximum.at(last_departure, leaves_line, day.departure[flight])
    late = ready > last_departure[enters_line]
    if day.daily:
        midnights, ready = midnights + late, np.where(late, -1, ready)

    line = np.concatenate([enters_line, leaves_line])
    departs = np.repeat([False, True], len(flight))
    order = np.lexsort((departs, np.concatenate([ready, day.departure[flight]]), line))
    if not day.daily:
        order = order[np.concatenate([~late, np.ones_like(late)])[order]]
    starts_line = np.diff(line[order], prepend=-1) != 0
    starts_node = starts_line | (np.diff(departs[order].astype(int), prepend=0) < 0)
    node = np.full(len(line), -1)
    node[order] = np.cumsum(starts_node) - 1

    first = starts_line[starts_node]
    following = np.arange(1, len(first) + 1)
    following[np.roll(first, -1)] = np.flatnonzero(first) if day.daily else -1
    node_kind = line[order][starts_node] // len(day.airports)
    return _Nodes(node[len(flight) :], node[: len(flight)], midnights, node_kind, first, following)


def _ground_arcs(day: Day, nodes: _Nodes, rows_above: int) -> tuple[sparse.csc_array, Ints]:
    """An arc into each node, and in a one-off day out of each line. Those into a first node count."""
    size = len(nodes.kind)
    node = np.arange(size)
    ends = nodes.following < 0
    arc_out = np.where(ends, size + np.cumsum(ends) - 1, nodes.following)
    shape = (rows_above + size + len(day.count), size + int(ends.sum()))
    balance = _entries(rows_above + node, node, 1, shape) - _entries(rows_above + node, arc_out, 1, shape)
    counted = _entries(rows_above + size + nodes.kind[nodes.first], node[nodes.first], 1, shape)
    return balance + counted, np.concatenate([nodes.kind, nodes.kind[ends]])
