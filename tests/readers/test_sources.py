"""Paths, uploads, files that are no table, and the size limits."""

import datetime as dt
import gzip
import io
import zipfile

import ipywidgets
import openpyxl
import pandas as pd
import pytest

import smartcharge as sc
from smartcharge.readers.files import _source

HEADER, ROW = b"Start,End,kWh\n", b"2024-03-14 08:00,2024-03-14 17:00,9\n"
LOG = HEADER + ROW


def upload(*files):
    """A widget in the state in which a browser leaves it."""
    widget = ipywidgets.FileUpload()
    stamp = dt.datetime(2024, 3, 14, tzinfo=dt.UTC)
    widget.value = [
        {"name": "a", "type": "", "size": 1, "last_modified": stamp, "content": content}
        for content in map(memoryview, files)
    ]
    return widget


def archive(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    return file.getvalue()


def workbook(edit):
    """A workbook of the log, with the XML of its sheet edited."""
    file = io.BytesIO()
    pd.read_csv(io.BytesIO(LOG)).to_excel(file, index=False)
    with zipfile.ZipFile(file) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    return archive(parts | {sheet: edit(parts[sheet])})


def test_every_kind_of_source(tmp_path):
    path = tmp_path / "journal de charge é.XLS"  # The contents decide, not the name.
    path.write_bytes(LOG)
    colab_upload = {"log.csv": {"metadata": {}, "content": LOG}}
    with path.open("rb") as binary, path.open() as text:
        sources = [path, str(path), binary, binary, text, io.StringIO(LOG.decode())]
        sources += [upload(LOG), upload(LOG).value, upload(LOG).value[0], colab_upload]
        assert [sc.read_sessions(source).energy[0] for source in sources] == [9] * 10


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (upload(), "expected one uploaded file, but there are 0"),
        (upload(LOG, LOG), "there are 2"),
        (None, "path must be"),
        (b"", "empty"),
        (HEADER, "no rows of data"),
        (ROW * 3, "no row of column names"),
        (b"Date,00:00,01:00\n2024-03-14,5,6", "not one column for each hour"),
        (b"<!DOCTYPE html><p>Please sign in", "web page"),
        (LOG.decode(), "a file's text, not its name"),
        ('[{"Start": 1}]', "a file's text, not its name"),
        (b"\x89PNG\r\n\x1a\n" + bytes(99), "this is a picture"),
        (b"\xff\xd8\xff\xe0" + bytes(99), "this is a picture"),
        (b"%PDF-1.7", "this is a PDF"),
        (archive({"[Content_Types].xml": "", "word/document.xml": ""}), "a Word doc"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "save it as .xlsx"),
        (gzip.compress(LOG)[:-9], "cut short"),
        (workbook(bytes)[:-99], "cut short"),
        (workbook(lambda xml: xml[:-50]), "workbook is damaged"),
        (archive({"a.csv": LOG, "b.csv": LOG}), "unpack the archive"),
        (LOG + b'"' + ROW * 2, "unclosed quote"),
        (HEADER + b'"' + ROW * 2 + b'"' + ROW, "unclosed quote"),
        (b'[{"a": 1},]', "not valid JSON"),
        (b"[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_what_is_no_table_says_why(source, message):
    with pytest.raises(ValueError, match=message):
        sc.read_sessions(source)


def test_a_workbook_that_understates_its_size_loses_no_rows():
    book = workbook(lambda xml: xml.replace(b'ref="A1:C2"', b'ref="A1:A1"'))
    assert sc.read_sessions(book).energy.tolist() == [9]


def test_a_workbooks_drifting_times_are_whole_seconds():
    times = pd.date_range("2024-03-14", periods=3, freq="3599998ms")
    file = io.BytesIO()
    pd.DataFrame({"Time": times, "kWh": 5}).to_excel(file, index=False)
    assert list(sc.read_load(file).index) == list(times.round("h"))


@pytest.fixture
def no_parsing(monkeypatch):
    """Refusal is quick because it comes before any parser is called."""
    monkeypatch.delattr(pd, "read_csv")
    monkeypatch.delattr(openpyxl, "load_workbook")


def test_too_many_bytes(tmp_path, no_parsing):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(1_000_000_001)
    with pytest.raises(ValueError, match=r"2,000,000 rows.*1,000 MB"):
        sc.read_sessions(tmp_path / "huge.csv")


def sheet(xml):
    return archive({"[Content_Types].xml": b"", "xl/worksheets/sheet1.xml": xml})


@pytest.mark.parametrize(
    "make",
    [
        lambda: HEADER + b"1,2,3\n" * 2_001_000,
        lambda: gzip.compress(HEADER + b"1,2,3\n" * 2_001_000, 1),
        lambda: HEADER[:-1] + b",x" * 999 + b"\n" + ROW * 61_000,
        lambda: sheet(b"<row></row>" * 2_001_000),
        lambda: sheet(b"<x:row></x:row>" * 2_001_000),
    ],
    ids=["rows", "gzipped rows", "cells", "workbook", "workbook with prefixes"],
)
def test_too_many_rows_or_cells(make, no_parsing):
    with pytest.raises(ValueError, match="too large"):
        sc.read_sessions(make())


@pytest.mark.parametrize("pack", [gzip.compress, sheet, lambda x: archive({"a": x})])
def test_the_limit_is_on_the_unpacked_size(pack, monkeypatch, no_parsing):
    monkeypatch.setattr(_source, "MAX_BYTES", 100_000)
    packed = pack(LOG + b" " * 100_000)
    assert len(packed) < 2_000
    with pytest.raises(ValueError, match="too large"):
        sc.read_sessions(packed)


@pytest.mark.parametrize("rows", [50, 51])
def test_the_row_limit_is_exact(rows, monkeypatch):
    monkeypatch.setattr(_source, "MAX_ROWS", 50)
    file = HEADER + b"".join(ROW[:-1] + b".%d\n" % n for n in range(rows))
    if rows > 50:
        with pytest.raises(ValueError, match="too large"):
            sc.read_sessions(file)
    else:
        assert len(sc.read_sessions(file)) == 50
