from collections import Counter

import dagster as dg
import pytest

from pipeline import steps
from pipeline.dagster_defs import CacheFolder
from tests.pipeline.orchestration.deployment import ASSETS, Deployment, write_trip


@pytest.fixture
def deployment(tmp_path, tmp_path_factory, monkeypatch):
    """With no trip yet. The tests share one cache, since preparing a map is slow."""
    calls = Counter()

    def counted(name, step):
        def call(*arguments):
            calls[name] += 1
            return step(*arguments)

        return call

    for name in ASSETS:
        monkeypatch.setattr(steps, name, counted(name, getattr(steps, name)))
    cache = CacheFolder(path=str(tmp_path_factory.getbasetemp() / "prepared-roads"))
    with dg.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}}) as instance:
        yield Deployment(tmp_path, instance, calls, cache)


@pytest.fixture
def isles(deployment):
    """The folder of the trip that `deployment.run` takes by default."""
    return write_trip(deployment.trips / "isles")
