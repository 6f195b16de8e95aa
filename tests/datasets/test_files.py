"""Finding, checking and fetching the records. Downloads go to a server on loopback."""

import gzip
import hashlib
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest

from smartcharge import datasets, pjm
from smartcharge.datasets import _files
from smartcharge.datasets.pjm import RECORDS

LOADS = "pjm_hourly_loads_2016.csv"


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    """The folder that the package will take for the user's cache."""
    monkeypatch.setattr("pooch.os_cache", lambda project: tmp_path / "cache" / project)
    return tmp_path / "cache" / "smartcharge" / "pjm"


@pytest.fixture
def copy(pjm_folder, tmp_path):
    folder = tmp_path / "records"
    folder.mkdir()
    for name in RECORDS.files:
        shutil.copyfile(pjm_folder / f"{name}.gz", folder / f"{name}.gz")
    return folder


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Stands in for GitHub: publish(name, content) serves a file where it is pinned."""
    root, requests = tmp_path / "served", []

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

        def do_GET(self):
            requests.append(self.path)
            super().do_GET()

    def publish(name, content):
        file = RECORDS.files[name]
        path = root / file["repository"] / file["commit"] / file["path"]
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)

    with ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(Handler, directory=root)
    ) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(_files, "_HOST", f"http://127.0.0.1:{http.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield publish, requests
        http.shutdown()


@pytest.fixture
def one_small_file(monkeypatch):
    content = b"load\n1\n"
    file = {"repository": "a/b", "commit": "c", "path": "with space/d.csv"}
    file["sha256"] = hashlib.sha256(content).hexdigest()
    monkeypatch.setattr(RECORDS, "files", {"d.csv": file})
    return content


def test_with_no_records_load_gives_the_fit(empty_cache, monkeypatch):
    monkeypatch.setenv("SMARTCHARGE_DATA", "")
    data = pjm.load()
    assert data.source == "fit"
    assert "not observations" in data.credit
    assert not empty_cache.exists()


def test_the_argument_comes_before_the_variable(pjm_folder, tmp_path, monkeypatch):
    monkeypatch.setenv("SMARTCHARGE_DATA", str(pjm_folder))
    assert pjm.load().source == "records"
    assert pjm.load_fit().source == "fit"
    with pytest.raises(ValueError, match=f"has no {LOADS}"):
        pjm.load(tmp_path)


def test_a_folder_that_is_not_there_is_an_error(tmp_path, monkeypatch):
    with pytest.raises(ValueError, match=r"folder must name .*nowhere is not a folder"):
        pjm.load(tmp_path / "nowhere")
    monkeypatch.setenv("SMARTCHARGE_DATA", str(tmp_path / "nowhere"))
    with pytest.raises(ValueError, match="SMARTCHARGE_DATA must name"):
        pjm.load()


def test_a_half_filled_cache_is_an_error(empty_cache):
    empty_cache.mkdir(parents=True)
    (empty_cache / "egrid2016_plants.csv").touch()
    with pytest.raises(ValueError, match=r"has no .*download\("):
        pjm.load()


@pytest.mark.parametrize("name", RECORDS.files)
def test_a_missing_file_is_named(copy, name):
    (copy / f"{name}.gz").unlink()
    with pytest.raises(ValueError, match=f"has no {name}"):
        pjm.load(copy)


@pytest.mark.parametrize(
    "damage",
    [
        lambda packed: b"",
        lambda packed: packed[:5000],
        lambda packed: packed[:5000] + bytes(10) + packed[5010:],
        lambda packed: gzip.compress(gzip.decompress(packed).replace(b"NaN\n", b"")),
        lambda packed: gzip.decompress(packed).replace(b"7", b"1", 1),
        lambda packed: b"<html>Not found</html>",
    ],
    ids=[
        "empty",
        "cut short",
        "zeroed",
        "blank rows dropped",
        "one digit",
        "error page",
    ],
)
def test_a_damaged_file_is_named(copy, damage):
    path = copy / f"{LOADS}.gz"
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(ValueError, match=f"{LOADS}.gz is damaged"):
        pjm.load(copy)


def test_download_fills_the_cache_that_load_reads(server, empty_cache, pjm_folder):
    publish, requests = server
    for name in RECORDS.files:
        publish(name, gzip.decompress((pjm_folder / f"{name}.gz").read_bytes()))
    assert datasets.download("pjm") == pjm.download() == empty_cache
    fetched, records = pjm.load(), pjm.load(pjm_folder)
    pd.testing.assert_frame_equal(fetched.hourly, records.hourly)
    pd.testing.assert_frame_equal(fetched.plants, records.plants)
    assert len(requests) == len(RECORDS.files)


def test_download_keeps_good_files_and_mends_bad_ones(server, one_small_file, tmp_path):
    publish, requests = server
    publish("d.csv", one_small_file)
    folder = pjm.download(tmp_path / "new")
    pjm.download(folder)
    assert requests == ["/a/b/c/with%20space/d.csv"]
    (folder / "d.csv").write_text("load\n")
    pjm.download(folder)
    assert (folder / "d.csv").read_bytes() == one_small_file


def test_a_failed_download_names_the_file_and_leaves_nothing(
    server, one_small_file, empty_cache
):
    publish, _ = server
    with pytest.raises(OSError, match=r"could not fetch d\.csv .*404"):
        pjm.download()
    publish("d.csv", one_small_file + b"2\n")
    with pytest.raises(OSError, match=r"could not fetch d\.csv .*SHA256"):
        pjm.download()
    assert pjm.load().source == "fit"


def test_an_interrupted_download_leaves_the_fit_working_and_resumes(
    server, one_small_file, empty_cache
):
    publish, requests = server
    RECORDS.files["e.csv"] = RECORDS.files["d.csv"] | {"path": "e.csv"}
    publish("d.csv", one_small_file)
    with pytest.raises(OSError, match=r"could not fetch e\.csv"):
        pjm.download()
    assert pjm.load().source == "fit"

    publish("e.csv", one_small_file)
    requests.clear()
    pjm.download()
    assert requests == ["/a/b/c/e.csv"]
    assert sorted(path.name for path in empty_cache.iterdir()) == ["d.csv", "e.csv"]


def test_a_folder_may_keep_each_data_set_in_a_subfolder(copy, tmp_path, monkeypatch):
    inside = copy.rename(tmp_path / "pjm")
    assert RECORDS.locate(tmp_path) == inside
    assert pjm.download(tmp_path) == inside
    monkeypatch.setenv("SMARTCHARGE_DATA", str(tmp_path))
    assert pjm.load().source == "records"


def test_a_file_published_gzipped_is_checked_as_published(one_small_file, tmp_path):
    packed = gzip.compress(one_small_file)
    RECORDS.files["e.csv.gz"] = {"sha256": hashlib.sha256(packed).hexdigest()}
    (tmp_path / "e.csv.gz").write_bytes(packed)
    assert RECORDS.read(tmp_path, "e.csv.gz") == one_small_file


@pytest.mark.parametrize("name", datasets.NAMES)
def test_every_data_set_loads_alike(name, empty_cache, tmp_path):
    module = getattr(datasets, name)
    assert module.load().source == module.load_fit().source == "fit"
    assert "the package's fit" in module.load().credit
    with pytest.raises(ValueError, match=rf"has no .*download\('{name}'"):
        module.load(tmp_path)


def test_an_unknown_data_set_is_refused():
    with pytest.raises(ValueError, match=r"one of .*'pjm'.* not 'PJM'"):
        datasets.download("PJM")
