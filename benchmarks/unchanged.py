"""What a scheduled run redoes when no trip has changed.

    python benchmarks/unchanged.py [--trips 50]

The schedule is run three times: on an empty store, with nothing changed, and with one goal edited.
The figures are calls of each step's function, so they do not rest on what the assets report.
"""

import argparse
import shutil
import tempfile
from contextlib import ExitStack
from datetime import date, timedelta
from pathlib import Path
from unittest import mock

import dagster as dg
import yaml

from pipeline import steps
from pipeline.dagster_defs import (
    CacheFolder,
    OutputStore,
    RunOptions,
    TripFolder,
    build_definitions,
)

EXAMPLE = Path(__file__).resolve().parents[1] / "examples" / "maluku"
STEPS = ("places", "sailings", "roads", "matrices", "plan", "layers")
QUIET = {"loggers": {"console": {"config": {"log_level": "ERROR"}}}}


def edit(folder: Path, **changes: object) -> None:
    path = folder / "trip.yaml"
    path.write_text(yaml.safe_dump(yaml.load(path.read_text(), yaml.BaseLoader) | changes))


def write_trips(root: Path, count: int) -> list[Path]:
    """The Maluku example on successive dates and at different speeds, so no two are alike."""
    folders = [root / f"trip-{number:02}" for number in range(count)]
    for number, folder in enumerate(folders):
        shutil.copytree(EXAMPLE, folder)
        start = date(2027, 1, 4) + timedelta(days=number)
        edit(folder, start=str(start), speed_factor=round(1 + number / 1000, 3))
    return folders


def run_schedule(definitions: dg.Definitions, instance: dg.DagsterInstance) -> dict[str, int]:
    with dg.build_schedule_context(
        instance, resources=definitions.resources, repository_def=definitions.get_repository_def()
    ) as context:
        tick = definitions.resolve_schedule_def("rebuild_matrices").evaluate_tick(context)
    job, requests = definitions.resolve_job_def("plan_trip"), tick.run_requests or []
    with ExitStack() as stack:
        spies = {
            name: stack.enter_context(mock.patch.object(steps, name, wraps=getattr(steps, name)))
            for name in STEPS
        }
        for request in requests:
            job.execute_in_process(
                QUIET, instance, partition_key=request.partition_key, tags=request.tags
            )
    return {"runs": len(requests)} | {name: spy.call_count for name, spy in spies.items()}


def report(label: str, counts: dict[str, int]) -> None:
    print(f"| {label} | {' | '.join(map(str, counts.values()))} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trips", type=int, default=50)
    count = parser.parse_args().trips
    settings = {"telemetry": {"enabled": False}}
    with tempfile.TemporaryDirectory() as work, dg.instance_for_test(settings) as instance:
        folders = write_trips(Path(work, "trips"), count)
        definitions = build_definitions(
            trips=TripFolder(path=f"{work}/trips"),
            store=OutputStore(url=f"{work}/store", formats=[]),
            cache=CacheFolder(path=f"{work}/cache"),
            options=RunOptions(engine="exact", seconds=60),
        )
        print(f"| scheduled run | runs | {' | '.join(STEPS)} |\n{'| --- ' * (len(STEPS) + 2)}|")
        report("first", run_schedule(definitions, instance))
        report("nothing changed", unchanged := run_schedule(definitions, instance))
        edit(folders[0], goals=[{"minimize": "cost"}])
        report("one goal edited", run_schedule(definitions, instance))
    if unchanged["matrices"] or unchanged["plan"]:
        raise SystemExit("An unchanged trip was redone.")


if __name__ == "__main__":
    main()
