"""A column's header, split into a name and a unit."""

import re
import unicodedata
from dataclasses import dataclass

from formats.numbers import CURRENCY
from formats.sheets.sheet import Cell, cell_text
from formats.unit_spellings import respell_units

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_CURRENCY = re.compile(CURRENCY, re.IGNORECASE)
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_WORD = re.compile(r"[^\W_]+|[%¤¢°/]")
_SPELLINGS = {
    spelling: word
    for word, spellings in {
        "/": "per pro",
        "%": "percent pct prozent percentage",
        "¢": "ct cent cents pence",
        "kw": "kilowatt kilowatts kwe",
        "mw": "megawatt megawatts mwe mwel",
        "gw": "gigawatt gigawatts gwe",
        "month": "mo mth monat",
        "year": "yr annum jahr",
        "h": "hr hrs",
        "deg": "° degree degrees",
        "t": "tonne tonnes tco2",
        "kg": "kgco2",
    }.items()
    for spelling in spellings.split()
}
_POWER = {"w": -6, "kw": -3, "mw": 0, "gw": 3, "tw": 6, "tenmw": 1, "hundredgw": 5}
_ENERGY = {f"{unit}h": power for unit, power in _POWER.items()}
# Each unit as the engines' unit of its kind, and the power of ten between them.
_BASE = (
    {unit: ("mw", power) for unit, power in _POWER.items()}
    | {unit: ("mwh", power) for unit, power in _ENERGY.items()}
    | {"¢": ("¤", -2), "kg": ("t", -3), "g": ("t", -6), "%": ("", -2), "pu": ("", 0)}
    | {"fraction": ("", 0), "hours": ("h", 0), "mwh2": ("mwh mwh", 0), "mw2": ("mw mw", 0)}
)
_OPENS_UNIT = {*_POWER, *_ENERGY, "%", "¤", "¢", "/", "pu", "deg", "kg", "mva"} - {"w"}


@dataclass(frozen=True)
class Header:
    text: str
    # Lower-case words without accents, parted by spaces: "bid price".
    name: str
    # Lower case, with ¤ for any currency: "mw", "%", "¤/mw/month"; None if there is none.
    unit: str | None


def split_header(cell: Cell) -> Header:
    """Reads "Capacity (MW)", "Capacity [MW] net", "capacity_mw" and "Capacity in MW" alike."""
    text = cell_text(cell)
    short = respell_units(text[:300])
    units = [words for found in _BRACKETS.findall(short) if (words := _words(found))]
    words = _words(_BRACKETS.sub(" ", short))
    start = next((at for at, word in enumerate(words) if word in _OPENS_UNIT), len(words))
    if start == 0 and len(words) > 1:
        # "MW capacity"
        words, start = [*words[1:], words[0]], len(words) - 1
    if 0 < start < len(words):
        # "Price per MW (EUR)" has the parts of one unit in two places.
        units = (
            [[*units[0], *words[start:]]]
            if units and words[start] == "/"
            else [
                *units,
                words[start:],
            ]
        )
        words = words[:start]
    elif words and start == 0 and not units:
        units = [words]
    if units and words[1:] and words[-1] == "in":
        words.pop()
    known = [unit for unit in units if _OPENS_UNIT.intersection(unit)]
    unit = _join_unit((known or units)[0]) if units else None
    return Header(text, " ".join(word for word in words if word != "/"), unit)


def normalise(text: str) -> str:
    """Text as lower-case words without accents or punctuation."""
    return " ".join(_words(text))


def base_unit(unit: str) -> tuple[str, int]:
    """A unit in MW, MWh, money and tonnes, and the power of ten that takes values there."""
    parts = [_BASE.get(part, (part, 0)) for part in unit.split("/")]
    power = parts[0][1] - sum(power for _, power in parts[1:])
    return "/".join(name for name, _ in parts).replace(" ", "/"), power


def _words(text: str) -> list[str]:
    text = re.sub(r"\bp\.u\b\.?", "pu", _CAMEL_HUMP.sub(" ", text), flags=re.IGNORECASE)
    text = unicodedata.normalize("NFKD", _CURRENCY.sub(" ¤ ", text).casefold())
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    return [_SPELLINGS.get(word, word) for word in _WORD.findall(text.replace("per cent", "%"))]


def _join_unit(words: list[str]) -> str:
    if words[0] == "in":
        words = words[1:]
    if words[:1] == ["/"]:
        words = ["¤", *words]
    if words[:2] == ["p", "/"]:
        words = ["¢", *words[1:]]
    return "/".join(word for word in words if word != "/")
