"""A matrix on Porto's roads: Singgah against a bare OSRM table and against NetworkX.

    python benchmarks/matrix.py DATA_FOLDER [--points 1000] [--rounds 5] [--rows 10]

Everything is prepared first, untimed, and kept in `--work` for the next run.
"""

import argparse
import pickle
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from importlib.resources import files
from pathlib import Path

import networkx
import numpy as np
import osmium
import osmnx
import osrm

from geodata.cache import Cache, content_key, file_digest
from geodata.roads import RoadPoint, fetch_roads, open_roads, prepare_roads
from geodata.services import Services

MAP = "porto-roads.osm.pbf"
DRIVEN = [
    *("motorway", "trunk", "primary", "secondary", "tertiary"),
    *("motorway_link", "trunk_link", "primary_link", "secondary_link", "tertiary_link"),
    *("unclassified", "residential", "living_street", "service"),
]


def stock_osrm(path: Path, cache: Cache) -> osrm.OSRM:
    """OSRM as it comes: its own car profile and options, contracted."""

    def build(folder: Path) -> None:
        print("Preparing the bare OSRM", file=sys.stderr)
        profile, output = files("osrm") / "share/profiles/car.lua", folder / "map.osrm"
        for step in (["extract", "-p", profile, "-o", output, path], ["contract", output]):
            command = [sys.executable, "-m", "osrm", *map(str, step)]
            subprocess.run(command, check=True, capture_output=True)

    folder = cache.get("roads", content_key("stock", file_digest(path)), "bare OSRM", build)
    stored = str(folder / "map.osrm")
    return osrm.OSRM(storage_config=stored, algorithm="CH", use_shared_memory=False)


def street_graph(path: Path, cache: Cache) -> networkx.MultiDiGraph:
    """OSMnx's simplified graph of the drivable roads, with travel times."""

    def build(folder: Path) -> None:
        print("Preparing the NetworkX graph", file=sys.stderr)
        xml = folder / "map.osm"
        driven = osmium.filter.TagFilter(*(("highway", each) for each in DRIVEN))
        with osmium.BackReferenceWriter(xml, path) as writer:
            for way in osmium.FileProcessor(path, osmium.osm.WAY).with_filter(driven):
                writer.add(way)
        graph = osmnx.add_edge_travel_times(osmnx.add_edge_speeds(osmnx.graph_from_xml(xml)))
        graph = osmnx.truncate.largest_component(graph, strongly=True)
        xml.unlink()
        (folder / "graph.pickle").write_bytes(pickle.dumps(graph))

    folder = cache.get("roads", content_key("graph", file_digest(path)), "NetworkX", build)
    return pickle.loads((folder / "graph.pickle").read_bytes())


def timed[T](work: Callable[[], T]) -> tuple[float, T]:
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help=f"a folder with {MAP} somewhere in it")
    parser.add_argument("--points", type=int, default=1000)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--rows", type=int, default=10, help="rows that NetworkX computes")
    parser.add_argument("--work", type=Path, default=Cache().root / "benchmark")
    options = parser.parse_args()
    path = next(options.data.rglob(MAP), None)
    if path is None:
        parser.error(f"there is no {MAP} under {options.data}")

    services = Services(cache=Cache(options.work))
    prepared = prepare_roads(fetch_roads(path, [], services), "car", services)
    bare, graph = stock_osrm(path, services.cache), street_graph(path, services.cache)

    # Like addresses, the points lie near junctions but not on them.
    random = np.random.default_rng(0)
    nodes = random.choice(sorted(graph.nodes), options.points, replace=False).tolist()
    positions = np.array([(graph.nodes[node]["x"], graph.nodes[node]["y"]) for node in nodes])
    positions += random.normal(0, 0.0002, positions.shape)
    points = [RoadPoint(str(i), lat, lon) for i, (lon, lat) in enumerate(positions.tolist())]
    request = osrm.TableParameters(
        coordinates=[(point.lon, point.lat) for point in points],
        annotations=["duration", "distance"],
    )

    def read(reply: osrm.Object) -> list[np.ndarray]:
        tables = (reply["durations"], reply["distances"])
        return [np.array([np.fromiter(row, float) for row in table]) for table in tables]

    def ours() -> np.ndarray:
        return open_roads(prepared, "car", points, services).table().seconds

    def by_networkx(source: int) -> list[float]:
        times = networkx.single_source_dijkstra_path_length(graph, source, weight="travel_time")
        return [times[node] for node in nodes]

    rounds = []
    for _ in range(options.rounds):
        services.cache.clear("matrices")
        our_time, our_seconds = timed(ours)
        call_time, reply = timed(lambda: bare.Table(request))
        read_time, (bare_seconds, _) = timed(partial(read, reply))
        rounds.append((our_time, call_time, call_time + read_time))
    singgah, call, call_and_read = map(statistics.median, zip(*rounds, strict=True))
    rows = nodes[: options.rows]
    whole = timed(lambda: [by_networkx(row) for row in rows])[0] * len(nodes) / len(rows)

    print(f"{len(points)} x {len(points)} on {MAP}; medians of {options.rounds} rounds")
    print(f"Singgah (load, snap, check, table, cache)  {singgah:8.2f} s")
    for name, seconds in (("read into arrays", call_and_read), ("reply left unread", call)):
        print(f"bare OSRM CH, {name:<28} {seconds:8.2f} s  Singgah takes {singgah / seconds:.2f}x")
    name = f"NetworkX, time only, from {len(rows)} rows"
    print(f"{name:<42} {whole:8.2f} s  Singgah is {whole / singgah:.0f}x faster (extrapolated)")
    print(
        f"cells within 1 s of bare OSRM's: {np.mean(np.abs(our_seconds - bare_seconds) <= 1):.1%}"
    )
    print(f"cells with no road: {np.isnan(our_seconds).sum()}, bare {np.isnan(bare_seconds).sum()}")


if __name__ == "__main__":
    main()
