"""Choose the best combination of the routes that the chains have passed through."""

from typing import NamedTuple

import numpy as np

from routing.search.chain import Chain, Found, Rows
from routing.search.kernel.layout import FIRST_LEVEL, VISIT, Table
from routing.search.tables import Tables

_MOST_BRANCHES = 100
_WIDEST_GAP = 0.008
_MOST_POOLED_NODES = 200_000
_ROUTES_BRANCHED_ON = 1000
_ROUTES_PRICED_IN = 400
_PRICING_PASSES = 10


class Hopeless(Exception):
    """The relaxation lies so far below the plan that branching will not close the gap in time."""


class _Routes(NamedTuple):
    prices: Table
    models: Table
    starts: Table
    nodes: Table
    """The kind and item of each node; a route's lie between its start and the next."""


def recombine(
    tables: Tables, chains: list[Chain], best: Found, seconds: float | None
) -> Rows | None:
    """A plan at least as good on the first level, if set partitioning finds one in the time."""
    from scipy import optimize, sparse

    routes = _gather(chains)
    stops, fleet = tables.sites.sites[: len(tables.problem.stops)], tables.fleet
    count, visits = len(routes.prices), routes.nodes[:, 0] == VISIT
    if not count:
        return None
    rows = np.concatenate([routes.nodes[visits, 1], len(stops) + routes.models])
    columns = np.append(
        np.repeat(np.arange(count), np.diff(routes.starts))[visits], np.arange(count)
    )
    shape = len(stops) + len(fleet.models), count
    matrix = sparse.csc_array((np.ones(len(rows)), (rows, columns)), shape)
    most = np.concatenate([np.ones(len(stops)), fleet.models["last"] - fleet.models["first"]])
    fixed = np.concatenate([stops["required"], np.zeros(len(fleet.models), np.bool_)])
    scale = 1000 / max(np.abs(routes.prices).max(), 1e-300)
    prices, value = routes.prices * scale, best.rank[FIRST_LEVEL] * scale
    reduced, bound = _reduced_prices(matrix, prices, most, fixed, value)
    if value - bound > _WIDEST_GAP * abs(value):
        raise Hopeless
    # A route whose reduced price exceeds the gap cannot be part of a better plan.
    kept = np.argsort(reduced, kind="stable")[:_ROUTES_BRANCHED_ON]
    kept = kept[reduced[kept] < value - bound - 1e-6]
    if not len(kept):
        return None
    limit = {"node_limit": _MOST_BRANCHES} if seconds is None else {"time_limit": seconds}
    result = optimize.milp(
        prices[kept],
        integrality=1,
        bounds=optimize.Bounds(0, 1),
        constraints=[
            optimize.LinearConstraint(matrix[:, kept], most * fixed, most),
            optimize.LinearConstraint(prices[kept], -np.inf, value - 1e-6),
        ],
        options={"presolve": False, **limit},
    )
    return None if result.x is None else _assign(tables, routes, kept[result.x > 0.5])


def _gather(chains: list[Chain]) -> _Routes:
    """The routes seen in the best plans, each set of stops once."""
    pools = np.concatenate([chain.state.pool for chain in chains])
    owners = np.repeat(np.arange(len(chains)), len(chains[0].state.pool))
    filled = np.flatnonzero(pools["key"])
    filled = filled[np.argsort(pools["price"][filled], kind="stable")]
    filled = filled[np.unique(pools["key"][filled], return_index=True)[1]]
    filled = filled[np.argsort(pools["plan"][filled], kind="stable")]
    filled = filled[pools["length"][filled].cumsum() <= _MOST_POOLED_NODES]
    entries = pools[filled]
    starts = np.append(0, entries["length"].cumsum())
    places = np.repeat(entries["first"] - starts[:-1], entries["length"]) + np.arange(starts[-1])
    nodes, owner = np.empty((starts[-1], 2), np.int32), np.repeat(owners[filled], entries["length"])
    for number, chain in enumerate(chains):
        nodes[owner == number] = chain.state.pool_nodes[places[owner == number]]
    return _Routes(entries["price"], entries["model"], starts, nodes)


def _reduced_prices(
    matrix: Table, prices: Table, most: Table, fixed: Table, value: float
) -> tuple[Table, float]:
    """Reduced prices and the bound of the linear relaxation, solved on a few routes at a time."""
    from scipy import optimize

    batch = _ROUTES_PRICED_IN
    working, by_route = np.arange(min(len(prices), 2 * batch)), matrix.T.tocsr()
    reduced, bound = np.full(len(prices), np.inf), value
    for _ in range(_PRICING_PASSES):
        part = matrix[:, working].tocsr()
        result = optimize.linprog(
            prices[working],
            part[~fixed],
            most[~fixed],
            part[fixed],
            most[fixed],
            method="highs-ds",
            options={"presolve": False},
        )
        if not result.success:
            break
        duals = np.zeros(len(most))
        duals[fixed], duals[~fixed] = result.eqlin.marginals, result.ineqlin.marginals
        reduced, bound = prices - by_route @ duals, result.fun
        cheapest = np.argsort(reduced, kind="stable")[:batch]
        if reduced[cheapest[0]] > -1e-6:
            break
        working = np.union1d(
            working[np.argsort(reduced[working], kind="stable")[: 2 * batch]], cheapest
        )
    return reduced, bound


def _assign(tables: Tables, routes: _Routes, chosen: Table) -> Rows:
    next_free = tables.fleet.models["first"].copy()
    rows = []
    for route in chosen:
        vehicle = int(tables.fleet.by_model[next_free[routes.models[route]]])
        next_free[routes.models[route]] += 1
        nodes = routes.nodes[routes.starts[route] : routes.starts[route + 1]]
        rows += [(vehicle, kind, item) for kind, item in nodes.tolist()]
    return sorted(rows, key=lambda row: row[0])
