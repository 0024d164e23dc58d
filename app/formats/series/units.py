"""Units of power, energy, flow and volume: finding them in headers, and converting between them."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from app.model.arrays import Floats
from app.model.checks.wording import printable
from app.model.faults import Fault, InvalidInputError

ACRE_FOOT = 1233.48183754752
CUBIC_FOOT = 0.3048**3


@dataclass(frozen=True)
class Unit:
    name: str
    base: str | None = None
    """MW or m3/s. None for what cannot be converted, such as a price."""
    size: float = 1.0
    """In the base unit; for an amount, in the base unit for one second."""
    is_amount: bool = False
    """Energy or volume, which adds up over time."""
    per: str | None = None
    """The step that it names, if that has no fixed length."""


_RATES = [
    (Unit("MW", "MW"), "megawatt megawatts mwh/h mwmed mwmedio mwmedios mwavg amw mwe"),
    (Unit("kW", "MW", 1e-3), "kilowatt kilowatts kwh/h"),
    (Unit("W", "MW", 1e-6), "watt watts"),
    (Unit("GW", "MW", 1e3), "gigawatt gigawatts gwmed"),
    (Unit("MWmonth", "MW", per="month"), "mwmes mw-month mw-mes mwmonths"),
    (
        Unit("m3/s", "m3/s"),
        "m3s m3/sec m3/sek m3/seg m3s-1 cms cumec cumecs cubicmetrespersecond cubicmeterspersecond",
    ),
    (Unit("l/s", "m3/s", 1e-3), ""),
    (Unit("cfs", "m3/s", CUBIC_FOOT), "ft3/s ft3/sec cusec cusecs cubicfeetpersecond"),
    (Unit("kcfs", "m3/s", 1e3 * CUBIC_FOOT), ""),
]
_AMOUNTS = [
    (Unit("kWh", "MW", 3.6, True), "kilowatthours"),
    (Unit("MWh", "MW", 3.6e3, True), "megawatthours megawatt-hours"),
    (Unit("GWh", "MW", 3.6e6, True), "gigawatthours"),
    (Unit("TWh", "MW", 3.6e9, True), ""),
    (Unit("m3", "m3/s", 1.0, True), ""),
    (Unit("dam3", "m3/s", 1e3, True), "ml 1000m3"),
    (Unit("hm3", "m3/s", 1e6, True), "mm3 mcm gl millm3 miom3 millionm3 106m3"),
    (Unit("km3", "m3/s", 1e9, True), "bcm"),
    (Unit("acre-ft", "m3/s", ACRE_FOOT, True), "acre-feet acre-foot acrefeet acreft ac-ft acft af"),
    (Unit("kaf", "m3/s", 1e3 * ACRE_FOOT, True), "taf"),
    (Unit("maf", "m3/s", 1e6 * ACRE_FOOT, True), ""),
]
_KNOWN = {word: unit for unit, words in _RATES + _AMOUNTS for word in [unit.name.lower(), *words.split()]}
_PER = {
    **dict.fromkeys(("h", "hr", "hour"), ("h", 3600)),
    **dict.fromkeys(("d", "day", "dia", "tag"), ("day", 86400)),
    **dict.fromkeys(("wk", "week", "uke"), ("week", 604800)),
    **dict.fromkeys(("mo", "mon", "month", "mes", "monat"), ("month", 0)),
    **dict.fromkeys(("a", "y", "yr", "year", "ano"), ("year", 0)),
}
_SCALES = {
    1000: r"x?1,?000s?|'000|x?103|thousands?(?:of)?|tsd|tausend|\u5343",
    10_000: r"x?10,?000|x?104|\u4e07",
    1_000_000: r"x?1,?000,?000|x?106|millions?(?:of)?|mill|mio",
    1_000_000_000: r"x?109|billions?(?:of)?",
}
_SYMBOL = re.compile(
    r"(?<![^\s_(\[])(?<!\d )(?!^GW)(?:[kMGT]Wh|[kG]W|k?cfs|hm3)(?:[_/](?:day|week|month|year))?(?![^\s_)\],])"
)
_SAYS_SCALE = re.compile(r"x ?1|thousand|million|billion|1,?000 (?![kmg]w)", re.IGNORECASE)
_ALSO_NAMES = ("w", "af", "ml", "gl", "m3", "cms", "taf", "maf", "watt")
MONEY = r"[$\u20ac\xa3\xa5]|\b(eur|usd|gbp|nok|sek|dkk|chf|brl|aud|nzd|cad|pln)\b"
_OTHER = re.compile(
    rf"(?:r?(?:{MONEY})|\w{{1,5}}) ?/ ?(?:[kmg]wh?|gj|t|s|h|m2|h?m3)|%|\xb0 ?[cf]|p\.u\.|{MONEY}"
)
_PRICED = re.compile(rf"{MONEY}|\b(per|pro|par|por|price|cost)\b")
_BRACKET = re.compile(r"[(\[]([^()\[\]]{1,40})[)\]]")


def unit_named(text: str) -> Unit | None:
    word = unicodedata.normalize("NFKC", text[:60]).lower().replace("\u2212", "-").replace("\xea", "e")
    word = re.sub(r"[\s^*.()\[\]]|^\W*in ", "", word).replace("_", "-")
    if unit := _unscaled(word):
        return unit
    # "Plant (1000 MW)" and "Unit 103 kW" tell which plant it is.
    if re.fullmatch(r"[\d,]+[mg]w", word) or re.search(r"(?<!\d)10[3469]", text):
        return None
    for scale, words in _SCALES.items():
        if (found := re.match(words, word)) and (unit := _unscaled(word[found.end() :])):
            return replace(unit, name=f"x{scale} {unit.name}", size=unit.size * scale)
    return None


def _unscaled(word: str) -> Unit | None:
    if word in _KNOWN:
        return _KNOWN[word]
    amount, _, per = re.sub(r"-?per-?", "/", word).partition("/")
    if per in ("s", "second"):
        return _KNOWN.get(f"{amount}/s")
    if (unit := _KNOWN.get(amount)) is None or not unit.is_amount:
        return None
    if per not in _PER:
        return unit if per in ("step", "period") else None
    name, seconds = _PER[per]
    if seconds:
        return Unit(f"{unit.name}/{name}", unit.base, unit.size / seconds)
    return Unit(f"{unit.name}/{name}", unit.base, unit.size, True, name)


def unit_option(text: str, option: str) -> Unit:
    if unit := unit_named(text):
        return unit
    names = ", ".join(unit.name for unit, _ in _RATES + _AMOUNTS)
    message = f"'{printable(text, 40)}' is not a known unit; choose from {names}, or one such as GWh/week"
    raise InvalidInputError([Fault(path=option, message=message)])


def unit_of(text: str) -> Unit | None:
    """From a text that is nothing but a unit."""
    bare = text.strip("()[] ")
    is_other = _OTHER.fullmatch(unicodedata.normalize("NFKC", bare[:60]).lower())
    return unit_named(text) or (Unit(bare) if is_other else None)


def looks_like_unit(text: str) -> bool:
    return bool(_BRACKET.fullmatch(text) or (unit_of(text) and text.lower() not in _ALSO_NAMES[:4]))


def split_unit(header: str) -> tuple[str, Unit | None]:
    """The name without a unit in brackets at its end, and the unit that it gives anywhere."""
    for bracket in reversed(list(_BRACKET.finditer(header))):
        if looks_like_unit(bracket[1]) and (unit := unit_of(bracket[1])):
            name = header[: bracket.start()].rstrip(" ,_") if bracket.end() == len(header) else header
            return name or header, unit
    words = re.split(r"[\s_,]+", re.sub(r"(?<=[a-z]{2})(?=[kMG]Wh?$)|(?=mwmed$)", " ", header[-80:]).strip())
    for count in range(min(len(words), 4), 0, -1):
        tail, before = " ".join(words[-count:]), " ".join(words[:-count]).lower()
        if tail.lower() not in _ALSO_NAMES and (unit := unit_named(tail)):
            if unit.name.startswith("x") and not _SAYS_SCALE.match(tail):
                continue  # "Paper mill MWh", "Turbine 1000 kW"
            return header, None if _PRICED.search(before) else unit
    symbols = _SYMBOL.findall(header[:200])
    if len(symbols) == 1 and not _PRICED.search(header[:200].lower().replace("_", " ")):
        return header, unit_named(symbols[0].replace("_", "/"))
    return header, None


def unit_in_titles(titles: list[str], columns: int) -> Unit | None:
    """The one unit that they give. After a mere comma, it may be that of one column only."""
    lead = r"\b(?:in|en|em|units?(?: of measure)?|einheit)\b:?" + ("|," if columns == 1 else "")
    pattern = rf"[(\[]([^()\[\]]{{1,40}})[)\]]|(?:{lead}) +([^,;()]{{1,30}})(?=[,;]|$)"
    texts = [a or b for title in titles for a, b in re.findall(pattern, title[:500], re.IGNORECASE)]
    units = {unit_of(text) for text in texts if looks_like_unit(text)} - {None}
    return units.pop() if len(units) == 1 else None


def converted(values: Floats, seconds: Floats, unit: Unit, wanted: Unit) -> Floats:
    """Between units of one base, for steps of these lengths."""
    size = unit.size * (seconds if wanted.is_amount and not unit.is_amount else 1.0)
    wanted_size = wanted.size * (seconds if unit.is_amount and not wanted.is_amount else 1.0)
    # Dividing by 1000 rounds as people expect, and multiplying by 0.001 does not.
    return np.where(size >= wanted_size, values * (size / wanted_size), values / (wanted_size / size))


def wanted_units(document: object) -> dict[str, str]:
    """The unit of each series that a field of a case names, where the field's name gives one."""
    units: dict[str, str] = {}
    pending = [document]
    while pending:
        node = pending.pop()
        if isinstance(node, list):
            pending += [entry for entry in node if isinstance(entry, Mapping | list)]
        for key, value in node.items() if isinstance(node, Mapping) else ():
            if not isinstance(value, str):
                pending += [] if key in ("series", "uncertainty") else [value]
            elif "_per_" not in str(key) and (unit := _KNOWN.get(str(key).rpartition("_")[2])):
                units[value] = unit.name
    return units
