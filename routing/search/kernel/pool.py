"""Remember the routes of accepted plans: the cheapest order for each set of stops and model."""

from routing.search.kernel.chance import noise
from routing.search.kernel.jit import compiled
from routing.search.kernel.layout import FIRST_LEVEL, VISIT, State
from routing.search.kernel.measure import miss
from routing.search.kernel.rank import CURRENT

_PROBES = 8


@compiled
def pool_touched(state: State) -> None:
    for slot in range(state.run.touched):
        if state.vehicles[state.touched[slot]].stops:
            _pool(state, state.touched[slot])


@compiled
def _pool(state: State, index: int) -> None:
    nodes, vehicle, run = state.nodes, state.vehicles[index], state.run
    key, length, at = int(noise(1, vehicle.model) * 2**50) + 1, 0, vehicle.start
    while at != vehicle.last:
        at, length = nodes[at].next, length + 1
        key += int(noise(2, at) * 2**50) * (nodes[at].kind == VISIT)
    price, plan = 0.0, state.ranks[CURRENT, FIRST_LEVEL]
    for slot in range(state.levels[FIRST_LEVEL].first, state.levels[FIRST_LEVEL].last):
        term = state.terms[slot]
        price += term.coefficient * miss(term, state.sums[index, term.column])
    entry = state.pool[key % len(state.pool)]
    for probe in range(_PROBES):
        other = state.pool[(key + probe) % len(state.pool)]
        if other.key == key or other.key == 0:
            entry = other
            break
        entry = other if other.plan > entry.plan else entry
    if entry.key == key:
        plan = entry.plan = min(plan, entry.plan)
        if entry.price <= price:
            return
    elif entry.key != 0 and entry.plan <= plan:
        return
    if length > entry.length:
        if run.pooled + length > len(state.pool_nodes):
            return
        entry.first, run.pooled = run.pooled, run.pooled + length
    entry.key, entry.price, entry.plan = key, price, plan
    entry.model, entry.length, at = vehicle.model, length, vehicle.start
    for slot in range(entry.first, entry.first + length):
        at = nodes[at].next
        state.pool_nodes[slot, 0], state.pool_nodes[slot, 1] = nodes[at].kind, nodes[at].item
