"""Passing faults are retried, bad input is not, and neither harms what is stored."""

import errno
from pathlib import Path

import pytest

from pipeline import steps
from pipeline.dagster_defs import OutsideServices
from tests.geodata.fake_services import FakeServices
from tests.pipeline.orchestration.deployment import edit, islands, write_trip


@pytest.mark.parametrize(("faults", "retries", "success"), [(2, 2, True), (9, 3, False)])
def test_a_service_that_is_down_is_retried(deployment, isles, faults, retries, success):
    write_trip(isles, roads="auto")
    with FakeServices() as server:
        server.overpass, server.faults = islands().overpass(), [504] * faults
        deployment.configure(services=OutsideServices(overpass_url=f"{server.url}/api", attempts=1))
        run = deployment.run()
    assert (run.retries, run.success) == (retries, success)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("places.csv", "fort,stop", "fort,castle", "places.csv, row 3"),
        ("trip.yaml", "goals:", "goal:", "Did you mean 'goals'"),
        ("trip.yaml", "maximize: visits", "{measure: visits, at_least: 9, hard: true}", "visits"),
    ],
)
def test_bad_input_fails_at_once_and_keeps_the_layers(deployment, isles, file, old, new, message):
    assert deployment.run().success
    good = deployment.layers()
    edit(isles / file, old, new)
    run = deployment.run()
    assert message in run.failure
    assert run.retries == 0
    assert deployment.layers() == good


def test_one_trips_failure_stops_no_other(deployment, isles):
    (deployment.trips / "broken.yaml").write_text("places: [")
    runs = deployment.tick_schedule()
    assert {key: run.success for key, run in runs.items()} == {"broken": False, "isles": True}
    assert "broken.yaml" in runs["broken"].failure


def test_a_disk_that_fills_partway_keeps_the_last_good_layers(deployment, isles, monkeypatch):
    assert deployment.run().success
    good, write = deployment.layers(), Path.write_bytes

    def until_full(path, data):
        if path.name.endswith("schedule.csv"):
            write(path, data[:10])
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, data)

    monkeypatch.setattr(Path, "write_bytes", until_full)
    run = deployment.run(overrides=["start=2027-03-01"], retries=1)
    assert (run.success, run.retries) == (False, 1)
    assert deployment.layers() == good


def test_a_file_edited_during_a_step_is_not_stored_as_the_old_one(deployment, isles, monkeypatch):
    read = steps.places

    def after_an_edit(*arguments):
        edit(isles / "places.csv", ",20,1", ",20,7")
        return read(*arguments)

    monkeypatch.setattr(steps, "places", after_an_edit)
    assert "changed while 'places' was made" in deployment.run().failure
    assert not deployment.store.exists()


def test_a_partition_whose_trip_is_gone(deployment, isles):
    assert "Did you mean 'isles'" in deployment.run("isle").failure
