"""The definitions as a whole: partitions, sensors, the schedule and other people's projects."""

import importlib
import sys
import warnings
from pathlib import Path

import dagster as dg
import pytest
import yaml

from geodata.errors import InputError
from pipeline.dagster_defs import TripFolder, build_definitions
from tests.pipeline.orchestration.deployment import ASSETS, edit, write_trip

ROOT = Path(__file__).parents[3]


def test_the_workspace_loads_without_a_warning(monkeypatch):
    (entry,) = yaml.safe_load((ROOT / "workspace.yaml").read_text())["load_from"]
    name = entry["python_module"]["module_name"]
    monkeypatch.setenv("SINGGAH_TIMEZONE", "Asia/Jayapura")
    monkeypatch.delitem(sys.modules, name, raising=False)
    with warnings.catch_warnings(action="error"):
        definitions = importlib.import_module(name).defs
        dg.Definitions.validate_loadable(definitions)
    keys = {spec.key.to_user_string() for spec in definitions.resolve_all_asset_specs()}
    assert keys == {f"singgah/{asset}" for asset in ASSETS}
    schedule = definitions.resolve_schedule_def("rebuild_matrices")
    assert schedule.execution_timezone == "Asia/Jayapura"


def test_the_examples_are_partitions():
    found = TripFolder(path=str(ROOT / "examples")).files()
    assert {"riau", "yogyakarta", "lpg", "bali", "maluku"} <= found.keys()


def test_it_plugs_into_another_project():
    @dg.asset(deps=[["singgah", "layers"]])
    def places():
        """The project's own asset of the same name."""

    theirs = dg.Definitions(
        assets=[places],
        resources={"store": "s", "cache": "c", "io_manager": dg.mem_io_manager},
        executor=dg.in_process_executor,
    )
    merged = dg.Definitions.merge(theirs, build_definitions())
    dg.Definitions.validate_loadable(merged)
    assert len(merged.resolve_all_asset_specs()) == 7


@pytest.mark.parametrize("config", [{"engine": "quick"}, {"seconds": "long"}, {"secs": 1}])
def test_run_config_is_typed(deployment, config):
    job = deployment.definitions.resolve_job_def("plan_trip")
    with pytest.raises(dg.DagsterInvalidConfigError):
        dg.validate_run_config(job, {"resources": {"singgah_options": {"config": config}}})


def test_which_files_are_trips_and_their_keys(tmp_path):
    trip = "places: p.csv"
    files = {
        "trip.yaml": trip,
        "a/trip.yml": "",
        "a/fast.yaml": trip,
        "a/fast.json": '{"places": "p.csv"}',
        "a.yaml": trip,
        "deep/er/half written.yaml": "places: [",
        "typo.yaml": "place: p.csv\ndays: 2",
        "odd [1].yaml": trip,
        "a/out/plan.json": '{"places": [], "routes": []}',
        "a/roads.json": '{"elements": []}',
        "a/notes.yaml": "name: notes\nowner: nobody",
        ".git/trip.yaml": trip,
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / "a/loop").symlink_to(tmp_path)
    found = TripFolder(path=str(tmp_path)).files()
    assert {key: path.relative_to(tmp_path).as_posix() for key, path in found.items()} == {
        "trip": "trip.yaml",
        "a": "a/trip.yml",
        "a/fast": "a/fast.json",
        "a/fast.yaml": "a/fast.yaml",
        "a.yaml": "a.yaml",
        "deep/er/half written": "deep/er/half written.yaml",
        "typo": "typo.yaml",
        "odd _1_": "odd [1].yaml",
    }


def test_partitions_follow_the_folder(deployment, isles):
    added, deleted = deployment.tick_sensor("sync_trips").dynamic_partitions_requests
    assert isinstance(deleted, dg.DeleteDynamicPartitionsRequest)
    assert (added.partition_keys, deleted.partition_keys) == (["isles"], ["gone"])
    sensor = deployment.definitions.resolve_sensor_def("sync_trips")
    assert sensor.default_status == dg.DefaultSensorStatus.RUNNING


def test_a_folder_that_is_not_mounted_deletes_no_partition(deployment):
    deployment.trips.rmdir()
    with pytest.raises(InputError, match="does not exist"):
        deployment.tick_sensor("sync_trips")


def test_edited_trips_are_run_once(deployment, isles):
    other, cursor = write_trip(deployment.trips / "other"), None

    def requested():
        nonlocal cursor
        tick = deployment.tick_sensor("replan_edited_trips", cursor)
        cursor = tick.cursor
        return [request.partition_key for request in tick.run_requests]

    assert (requested(), requested()) == (["isles", "other"], [])
    edit(other / "ferries.csv", "15:30", "15:45:00")
    assert (requested(), requested()) == (["other"], [])
    (isles / "places.csv").rename(isles / "away.csv")
    assert (requested(), requested()) == (["isles"], [])
    (isles / "away.csv").rename(isles / "places.csv")
    assert requested() == ["isles"]
