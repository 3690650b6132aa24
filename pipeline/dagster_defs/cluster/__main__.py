"""Start Redis, PostgreSQL, Celery workers and Dagster on this machine. Ctrl-C stops them all."""

import os
import signal
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from contextlib import ExitStack
from importlib import import_module
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from types import FrameType

import dagster as dg
import yaml
from filelock import FileLock, Timeout

from geodata.errors import InputError
from pipeline.dagster_defs import TripFolder
from pipeline.dagster_defs.cluster import BROKER_VARIABLE
from pipeline.dagster_defs.cluster.processes import (
    LOOPBACK,
    ClusterError,
    Process,
    free_port,
    is_listening,
    stop,
)
from pipeline.dagster_defs.cluster.servers import find_program, postgres_server, redis_server

_LOCATION = "pipeline.dagster_defs.definitions"
_POSTGRES_VARIABLE = "SINGGAH_POSTGRES_URL"
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def _arguments() -> Namespace:
    parser = ArgumentParser(prog="python -m pipeline.dagster_defs.cluster", description=__doc__)
    add = parser.add_argument
    add("--home", type=Path, default=Path("out/cluster"), help="for the database and the logs")
    add("--workers", type=int, default=2, help="default: 2")
    add("--port", type=int, default=3000, help="of the UI (default: 3000; 0 takes any free one)")
    arguments = parser.parse_args()
    if arguments.workers < 1:
        parser.error("--workers must be at least 1")
    return arguments


def _check_setup() -> None:
    """Dagster would start all the same, and then do nothing."""
    if not all(map(find_spec, ("dagster_celery", "dagster_postgres", "redis"))):
        raise ClusterError("The celery extra is not installed: pip install '.[celery]'.")
    for program in ("redis-server", "initdb"):
        find_program(program)
    try:
        TripFolder.from_environment().files()
        import_module(_LOCATION)
    except (InputError, ValueError, dg.DagsterInvalidDefinitionError) as error:
        raise ClusterError(f"Check the SINGGAH_ variables. {error}") from error


def _write_settings(home: Path, workers: int) -> None:
    """Only once, so that the operator's own changes last."""
    if (home / "dagster.yaml").exists():
        return
    settings = yaml.safe_load((files("pipeline.dagster_defs") / "dagster.yaml").read_text())
    settings["storage"] = {"postgres": {"postgres_url": {"env": _POSTGRES_VARIABLE}}}
    # A run waits between its steps, and the workers themselves limit the load.
    settings["concurrency"]["runs"]["max_concurrent_runs"] = 2 * workers
    (home / "dagster.yaml").write_text(yaml.safe_dump(settings, sort_keys=False))


def _serve(home: Path, worker_count: int, port: int, stack: ExitStack) -> None:
    redis, broker_url = stack.enter_context(redis_server(home))
    postgres, database_url = stack.enter_context(postgres_server(home))
    _write_settings(home, worker_count)
    os.environ.update(
        {"DAGSTER_HOME": str(home), BROKER_VARIABLE: broker_url, _POSTGRES_VARIABLE: database_url}
    )
    # Makes the tables, before several processes try to at once.
    with dg.DagsterInstance.get():
        pass

    # Stopped together: a run that is interrupted waits for its step, and then records its end.
    started: list[Process] = []
    stack.callback(stop, started)
    for name in (f"worker-{number + 1}" for number in range(worker_count)):
        command = [sys.executable, "-m", "celery", "--app", f"{__package__}.worker", "worker"]
        command += ["--hostname", f"{name}@%h", "--loglevel", "INFO"]
        started.append(Process(name, command, home))
    workers = list(started)
    command = [sys.executable, "-m", "dagster", "dev", "--host", LOOPBACK, "--port", str(port)]
    dagster = Process("dagster", [*command, "-m", _LOCATION], home)
    started.append(dagster)
    dagster.wait_until(lambda: is_listening(port))
    print(f"Dagster is at http://{LOOPBACK}:{port} and its logs are in {home}", flush=True)
    _watch([redis, postgres, dagster], workers, started)


def _watch(needed: Sequence[Process], workers: list[Process], started: list[Process]) -> None:
    while True:
        for process in needed:
            if not process.running:
                raise process.failure("has stopped")
        for worker in [each for each in workers if not each.running]:
            worker.kill()
            workers.remove(worker)
            started.remove(worker)
            if not workers:
                raise worker.failure("has stopped, and was the last worker")
            print(f"{worker.name} has stopped; the others take over its steps.", flush=True)
        time.sleep(1)


def _ignore_stop_signals() -> None:
    """A second Ctrl-C must not leave half the servers running."""
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)


def _interrupt(number: int, frame: FrameType | None) -> None:
    _ignore_stop_signals()
    raise KeyboardInterrupt


def main() -> int:
    arguments = _arguments()
    home = arguments.home.expanduser().resolve()
    for number in _STOP_SIGNALS:
        signal.signal(number, _interrupt)
    try:
        _check_setup()
        home.mkdir(parents=True, exist_ok=True)
        with FileLock(home / "cluster.lock", timeout=0), ExitStack() as stack:
            try:
                _serve(home, arguments.workers, free_port(arguments.port), stack)
            finally:
                _ignore_stop_signals()
    except KeyboardInterrupt:
        print("Everything has stopped.")
    except Timeout:
        print(f"A cluster is running in {home} already.", file=sys.stderr)
        return 1
    except (ClusterError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
