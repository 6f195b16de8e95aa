"""Recognise units of power, energy, price and time."""

import re
from functools import lru_cache

from .vocabulary import means, words

_TO_KILO = {"W": 1e-3, "kW": 1.0, "MW": 1e3, "GW": 1e6, "千kW": 1e3, "万kW": 1e4}
TO_KILO = _TO_KILO | {f"{unit}h": factor for unit, factor in _TO_KILO.items()}
TO_HOURS = {"h": 1.0, "min": 1 / 60, "s": 1 / 3600, "d": 24.0, "ms": 1 / 3.6e6}

_SPELT_OUT = {
    "千瓦|瓩|квт|킬로와트": " kw ",
    "兆瓦|мвт": " mw ",
    r"(?<=w) +(小?[时時]|시|ч|год)\b": "h",
    r"(^| )度$": " kwh",
    "萬": "万",
    "([千万]) +kw": r" \1kw",
    "kilo ?": "k",
    "mega ?": "m",
    "giga ?": "g",
    "watts? ?(hour|stunde)[sn]?": "wh",
    "watts?": "w",
    r"\b([kmg]) w h\b": r"\1wh",
    r"\b([kmg]) (wh?)\b": r"\1\2",
}
# Multiples such as '1000 kW' may be a rating, and 'mW' may be meant for 'MW'.
_DOUBTFUL = re.compile(
    r"(?<![A-Za-z])mW|[十百亿億]|[千万][千万MW]|\b10\^|(?i:thousand|million|\b(tsd|mio|тыс|млн)\b"
    r"|(\bx ?|[(\[/'×] ?|\b(per|in) )(1?[, ]?000|10+)s?\W*([kmg]?wh?\b|$))"
)
_HUNDREDTHS = re.compile(
    r"\b((euro|dollar|us|e)?(cents?|ct(?= (per )?[km]wh))|cent(ime|avo|imo)s?|"
    r"centesim[io]|pence|penny|ore|øre|rappen|snt|sentti\w*|pais[ae]|grosz\w*|haler\w*"
    r"|kurus|bani|agorot|sen|fen|gbx|коп\w*|分|銭)\b|¢"
)
_CASED_HUNDREDTHS = re.compile(r"\bct?(€|\$|EUR)|\b(GBp|USc|ZAc|EUc)\b")
_SHORT_HUNDREDTHS = r"\b(c|cts?|p|rp|gr)"
_COMMON_MONEY = """[$£¥₠-₿円元원] usd dollars? eur euros? gbp chf [nsd][oek]k kr$ aud
    cad nzd pln czk huf jpy inr cny руб\\w* грн"""
# These are words too ('Ft Worth', 'try'), so they count only before a unit.
_RARER_MONEY = """aed amd ars azn bam bdt bgn bhd bob brl byn clp cop crc dzd egp gel
    ghs gtq hkd hrk idr ils isk jod kes krw kwd kzt lkr mad mdl mkd mxn myr nad ngn npr
    omr pen php pkr qar rmb ron rsd rub sar sgd thb tnd try twd tzs uah ugx uyu uzs vnd
    afn aoa bnd bwp dop etb fjd hnl iqd irr jmd kgs khr lak lbp mga mmk mnt mop mur mvr
    mwk mzn nio pab pyg rwf tjs ttd ves
    xaf xof zar zmw pounds? francs? s?fr [nd]?kr kron[aeo]r? zł\\w* zl kc ft forint
    lei leva? tl lira rs rm rupees? yen yuan won pesos? reais rand baht ευρω"""
_SIGNS, *_NAMES = _COMMON_MONEY.split()
_CURRENCY = re.compile(
    rf"{_SIGNS}|\b({'|'.join(_NAMES)})\b"
    rf"|\b({'|'.join(_RARER_MONEY.split())})(?= (per |pro )?\S*wh\b)"
)
_TIME_UNITS = {
    "ms": r"ms|milli\w*",
    "h": "h|hrs?|hours?|std|stunden?|heures?|uur|horas?|小时|時間|시간|ч",
    "min": r"^m$|min|mins|minut\w*|分|分钟|분|мин",
    "s": r"s|se[ck]\w*|秒|초",
    "d": "d|days?|tage?|jours?",
}


def _spelt_out(text: str) -> str:
    for pattern, short in _SPELT_OUT.items():
        text = re.sub(pattern, short, text)
    return re.sub(" +", " ", text)


@lru_cache(maxsize=4096)
def unit_in(text: str) -> str | None:
    """Return the one unit of power or energy that a text names, such as 'MWh'."""
    if _DOUBTFUL.search(text):
        return None
    text = _spelt_out(words(text))
    found = [unit for unit in TO_KILO if unit.lower() in text.split()]
    if len(found) == 1 and re.search(r"wh (h|per hour)\b", text):
        return found[0].removesuffix("h")
    return found[0] if len(found) == 1 else None


def currency_in(text: str) -> str | None:
    """Return the currency that a text names, as it is written there."""
    found = _CURRENCY.search(_spelt_out(words(text)))
    return found[0].upper() if found else None


def unknown_money(text: str, strict: bool) -> str | None:
    """Return a word that stands where money should, as in 'mills/kWh', but is unknown.

    In a `strict` text, which is a unit and nothing else, that is any word at all.
    """
    if multiple := re.search(r"\b[km]([€$£]|(?!WH)[A-Z]{3}\b)", text):
        return multiple[0]
    places = r"([^\W\d_]+)\.? ?/ ?\w*wh|(?:[(\[]|\bin )([^\W\d_]+) per \w*wh"
    found = map("".join, re.findall(places, text, re.IGNORECASE))
    bare = _CASED_HUNDREDTHS.sub("", text)
    for word in _spelt_out(words(bare)).split() if strict else found:
        if not (
            is_money(f"{word}/kWh")
            or unit_in(word)
            or means(word, "price", "value", "preferred", "market", "tax", "filler")
        ):
            return word
    return None


def in_hundredths(text: str) -> bool:
    """Whether a text names cents, pence or the like."""
    # An abbreviation counts only where a unit stands: Mid-C, CT and GR are also places.
    after = r" (per |pro )?[km]wh" + ("" if currency_in(text) else "|$")
    return bool(
        _HUNDREDTHS.search(words(text))
        or re.search(rf"{_SHORT_HUNDREDTHS}({after})", words(text))
        or _CASED_HUNDREDTHS.search(text)
    )


def is_money(text: str) -> bool:
    """Whether a text names a currency, or its hundredth."""
    return bool(currency_in(text) or in_hundredths(text))


@lru_cache(maxsize=4096)
def time_unit_in(text: str) -> str | None:
    """Return the unit of time that a text names, such as 'min'."""
    for unit, names in _TIME_UNITS.items():
        if re.search(rf"\b({names})\b", words(text)):
            return unit
    return None
