"""Turn bytes into text, whatever program saved them."""

import codecs
import re

from ..units import unit_in
from ..vocabulary import means

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "gb18030", "cp932", "cp949", "cp950"]
_RARER_PAGES = ["euc_jp", "koi8_r", "cp866"]  # known only by their words
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def decode(data: bytes, encoding: str | None) -> tuple[str, str | None]:
    """Return the text, and the name of its encoding if that had to be guessed."""
    encoding = encoding or next(
        (_MARKS[mark] for mark in _MARKS if data.startswith(mark)), None
    )
    if encoding is None and data[:200].count(0) > len(data[:200]) / 3:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8").lstrip("\ufeff"), None
    except (UnicodeDecodeError, LookupError) as error:
        if encoding:
            raise ValueError(
                f"encoding: cannot read the file as {encoding} ({error})"
            ) from error

    if guess := _page_with_known_words(data[:5000].rpartition(b"\n")[0]):
        return data.decode(guess, "replace"), guess
    text = data.decode("utf-8-sig", "surrogateescape")
    stray = len(_STRAY_BYTE.findall(text))
    if len(text) - len(text.encode("ascii", "ignore")) >= 2 * stray:
        mended = _STRAY_BYTE.sub(
            lambda c: bytes([ord(c[0]) & 255]).decode("cp1252", "replace"), text
        )
        return mended, "UTF-8 with a few cp1252 letters"
    guess = _code_page(data)
    return data.decode(guess, "replace"), guess


def _page_with_known_words(top: bytes) -> str | None:
    """A header is too short for statistics, but has sense in only one code page."""

    def known(page: str) -> int:
        names = set(re.split(r"[,;\t\n]", top.decode(page, "replace")))
        return sum(
            means(name, "time", "start", "end", "load", "energy", "price", "preferred")
            + bool(unit_in(name))
            for name in names
        )

    best = max(["utf-8", "ascii", *_PAGES, *_RARER_PAGES], key=known)
    return None if best in ("utf-8", "ascii") else best


def _code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    accented = [line for line in data.splitlines() if not line.isascii()]
    sample = b"\n".join(accented[:500])
    # Western text has its accents one or two at a time: too few for a detector.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d\xb3\xb9]", sample):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=_PAGES).best()
    return best.encoding if best else "cp1252"
