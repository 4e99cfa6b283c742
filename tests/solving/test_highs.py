import numpy as np
from scipy import sparse

from aerovia.solving.backends import highs


def test_a_search_takes_no_bound_from_an_earlier_solution_of_its_model():
    # Knapsacks, after a first column that only costs. The earlier solution has that at 1, and is fractional.
    weights = np.random.default_rng(1).integers(20, 100, (30, 60))
    cost, matrix = np.append(1e4, -weights.mean(axis=0) - 10), np.hstack((np.zeros((30, 1)), weights))
    model = highs.load_model(cost, sparse.csr_array(matrix), (-np.inf, weights.sum(axis=1) / 2), (0, 1))
    highs.set_column_bounds(model, 0, [1], [1])
    assert highs.solve_lp(model)
    earlier = model.getSolution()
    highs.set_column_bounds(model, 0, [0], [1])
    highs.set_whole(model, len(cost))
    highs.set_options(model, mip_rel_gap=0.0, mip_max_nodes=50)
    model.setSolution(earlier)

    bounds = []
    _, values, _ = highs.solve_mip(model, 200, lambda: False, on_bound=bounds.append)
    assert bounds
    assert max(bounds) <= cost @ values + 1e-6
