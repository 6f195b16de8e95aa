"""From a path or an upload to bytes, within the size limit."""

import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

from ._header import HEADER_SEARCH

MAX_BYTES = 1_000_000_000
MAX_ROWS = 2_000_000
MAX_CELLS = 60_000_000
_CHUNK = 1 << 22
_DAMAGE = zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError
_SIGNATURES = {
    rb"\x89PNG|\xff\xd8\xff|GIF8|RIFF....WEBP|....ftyp(hei|mif|avif)": "a picture",
    rb"PK.*word/document|\xd0\xcf.*W\0o\0r\0d\0D\0o\0c|\{\\rtf": "a Word document",
    rb"PK.*ppt/presentation": "a PowerPoint presentation",
    rb"PK.{28}mimetype": "an OpenDocument file",
    rb"\s*%PDF": "a PDF",
    rb"PAR1": "a Parquet file",
}


def check_size(*, size: int = 0, rows: int = 0, cells: int = 0) -> None:
    """Refuse a file that is beyond any of the limits."""
    if size > MAX_BYTES or rows > MAX_ROWS or cells > MAX_CELLS:
        raise ValueError(
            f"the file is too large: the limits are {MAX_ROWS:,} rows, {MAX_CELLS:,} "
            f"cells and {MAX_BYTES // 10**6:,} MB after unpacking. Export a shorter "
            "period or fewer columns"
        )


def read_bytes(source: Any) -> bytes:
    """Return the contents of a path, an open file, bytes or an ipywidgets upload."""
    source = getattr(source, "value", source)
    if isinstance(source, Mapping) and "content" not in source:
        source = list(source.values())  # ipywidgets 7, as on Colab: files by name
    if isinstance(source, tuple | list):
        if len(source) != 1:
            raise ValueError(
                f"path: expected one uploaded file, but there are {len(source)}"
            )
        source = source[0]
    if isinstance(source, Mapping):
        source = source.get("content")
    if isinstance(source, str) and re.search(r'[\r\n]|^\s*[\[{]+\s*[{"]', source):
        raise ValueError("path is a file's text, not its name: pass text.encode()")
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        check_size(size=path.stat().st_size)
        with path.open("rb") as file:
            source = _read_limited(file)
    elif hasattr(source, "read"):
        # A second attempt, with another option, must see the whole file.
        if getattr(source, "seekable", bool)():
            source.seek(0)
        source = _read_limited(source)
    if not isinstance(source, bytes | bytearray | memoryview):
        raise ValueError(
            "path must be a path, an open file, bytes, an upload or a DataFrame"
        )
    check_size(size=len(source))
    try:
        return _unpack(bytes(source))
    except _DAMAGE as error:
        raise ValueError(
            f"the file is damaged, locked or cut short ({error})"
        ) from error


def _read_limited(file: Any) -> bytes:
    buffer = io.BytesIO()
    while chunk := file.read(_CHUNK):
        buffer.write(chunk.encode() if isinstance(chunk, str) else chunk)
        check_size(size=buffer.tell())
    return buffer.getvalue()


def _unpack(data: bytes) -> bytes:
    """Open gzip and one-file zip archives. A workbook is only checked for size."""
    if data.startswith(b"\x1f\x8b"):
        data = _read_limited(gzip.GzipFile(fileobj=io.BytesIO(data)))
    for signature, kind in _SIGNATURES.items():
        if re.match(signature, data, re.DOTALL):
            raise ValueError(f"this is {kind}: export the table as CSV, Excel or JSON")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(
            "this is an old or password-protected workbook: save it as .xlsx or CSV"
        )
    if not data.startswith(b"PK\x03\x04"):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(size=sum(member.file_size for member in archive.infolist()))
        names = [
            name for name in archive.namelist() if not re.search("/$|^__MACOSX", name)
        ]
        if "[Content_Types].xml" in names:
            for name in names:
                _check_sheet(archive.open(name))
            return data
        if len(names) == 1 and (inner := archive.read(names[0]))[:4] != b"PK\x03\x04":
            return inner
    raise ValueError(f"unpack the archive and pass one file from it: {names[:10]}")


def _check_sheet(xml: IO[bytes]) -> None:
    """Count rows and cells without parsing them, which would take minutes."""
    rows = cells = 0
    with xml:
        while chunk := xml.read(_CHUNK):
            rows += chunk.count(b"</row>") + chunk.count(b":row>")
            cells += chunk.count(b"</c>") + chunk.count(b":c>")
            check_size(rows=rows - HEADER_SEARCH, cells=cells)
