import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from geodata.atomic import replacing, write_text
from geodata.cache import Cache, content_key
from geodata.errors import InputError

KEY = content_key("a")


def fill(folder):
    (folder / "data").write_text("whole")


def test_the_environment_moves_the_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("SINGGAH_CACHE", str(tmp_path))
    assert Cache().root == tmp_path
    monkeypatch.delenv("SINGGAH_CACHE")
    assert "singgah" in Cache().root.parts


def test_runs_at_once_build_an_entry_once():
    cache, built, together = Cache(), [], threading.Barrier(4)

    def run(_):
        together.wait()
        folder = cache.get("roads", KEY, "a", lambda folder: built.append(fill(folder)))
        return (folder / "data").read_text()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, range(4))) == ["whole"] * 4
    assert len(built) == 1


def test_a_run_in_progress_is_left_alone_and_a_killed_one_leaves_no_harm():
    script = (
        "from geodata.cache import Cache\n"
        "def build(folder):\n"
        "    (folder / 'data').write_text('half'); print(flush=True); input()\n"
        f"Cache().get('roads', '{KEY}', 'a', build)"
    )
    cache, pipe = Cache(), subprocess.PIPE
    with subprocess.Popen([sys.executable, "-c", script], stdin=pipe, stdout=pipe) as run:
        run.stdout.readline()
        assert cache.clear() == [] and cache.find("roads", KEY) is None
        run.kill()
    assert [entry.label for entry in cache.entries()] == ["unfinished"]
    assert (cache.get("roads", KEY, "a", fill) / "data").read_text() == "whole"
    assert [entry.label for entry in cache.entries()] == ["a"]


@pytest.mark.parametrize("name", ["data", "entry.json"])
def test_a_damaged_entry_is_built_again(name):
    folder = Cache().get("roads", KEY, "a", fill)
    (folder / name).write_text("wh")
    assert Cache().find("roads", KEY) is None
    assert (Cache().get("roads", KEY, "a", fill) / "data").read_text() == "whole"


def test_clearing_takes_one_kind_or_all_and_never_the_users_files():
    cache = Cache()
    for kind in ("roads", "matrices"):
        cache.get(kind, KEY, kind, fill)
    write_text(cache.compiled / "kernel", "12345")
    write_text(cache.root / "roads" / "mine" / "notes.txt", "keep")
    assert [entry.kind for entry in cache.clear("matrices")] == ["matrices"]
    roads, compiled = cache.clear()
    assert (roads.label, compiled.size_bytes) == ("roads", 5)
    assert cache.entries() == [] and (cache.root / "roads" / "mine" / "notes.txt").exists()
    with pytest.raises(InputError, match="Did you mean 'roads'"):
        cache.clear("road")


def test_a_cache_that_cannot_be_written_says_how_to_move_it(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="SINGGAH_CACHE"):
        Cache(tmp_path / "file").get("roads", KEY, "a", fill)


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing_else(tmp_path):
    path = tmp_path / "out" / "plan.json"
    write_text(path, "old\r\n")
    with pytest.raises(KeyboardInterrupt), replacing(path) as partial:
        partial.write_text("ne")
        raise KeyboardInterrupt
    assert path.read_bytes() == b"old\r\n" and list(path.parent.iterdir()) == [path]
