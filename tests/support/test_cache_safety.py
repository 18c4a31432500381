import os
import sys
from pathlib import Path

import pytest

from modc import limits
from modc.support import cache

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sets permissions as POSIX has them")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("MODC_CACHE_DIR", str(tmp_path / "cache"))
    cache.write(name(0), b"planted")
    assert cache.read(name(0)) == b"planted"
    return tmp_path / "cache"


def name(number):
    return f"kernel_{number:032x}_1"


def test_a_folder_that_others_can_write_is_neither_read_nor_written(folder, write, cli):
    folder.chmod(0o777)
    assert cache.cached(name(0), lambda: b"made") == b"made"
    status, _, error = cli("check", write("var y; model; y = 1; end;"))
    assert (status, "others can write to the cache" in error) == (0, True)
    assert [path.name for path in folder.iterdir()] == [name(0)]


def test_an_entry_that_others_can_write_or_own_is_not_read(folder, monkeypatch):
    (folder / name(0)).chmod(0o666)
    assert cache.read(name(0)) is None
    assert cache.cached(name(0), lambda: b"made") == cache.read(name(0)) == b"made"
    os.chown(folder / name(0), 12345, -1) if os.geteuid() == 0 else monkeypatch.setattr(os, "geteuid", lambda: 12345)
    assert cache.read(name(0)) is None


def test_numba_keeps_no_code_where_others_could_exchange_it(folder, monkeypatch):
    monkeypatch.setattr(Path, "parents", property(lambda path: [path.parent]))  # whatever lies above the test's folder
    source = folder / f"{name(0)}.py"
    assert cache.is_safe_for_numba(source, "")
    for opened in (folder / "__pycache__", folder):
        opened.chmod(0o777)
        assert not cache.is_safe_for_numba(source, "")
        opened.chmod(0o700)


def test_the_cache_keeps_to_its_size_and_leaves_other_files_alone(folder, monkeypatch):
    monkeypatch.setattr(limits, "CACHE_BYTES", 20_000)
    monkeypatch.setattr(cache, "_room", {})
    (folder / "notes.txt").write_bytes(b"x" * 50_000)
    for number in range(1, 60):
        cache.write(name(number), b"x" * 1000)
        os.utime(folder / name(number), (number, number))
        assert cache.read(name(1))  # which is therefore in use
        assert sum(path.stat().st_size for path in folder.glob("kernel*")) <= 20_000
    assert (cache.read(name(2)), len(cache.read(name(59))), (folder / "notes.txt").exists()) == (None, 1000, True)
