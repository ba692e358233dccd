"""Units of power and energy in other scripts and multiples, and those that are not converted."""

import re
import unicodedata

_LOCAL = {
    "千瓦": "kW",
    "瓩": "kW",
    "兆瓦": "MW",
    "吉瓦": "GW",
    "キロワット": "kW",
    "メガワット": "MW",
    "кВт": "kW",
    "МВт": "MW",
    "ГВт": "GW",
    "MWmed": "MW",
}
_LOCAL_UNIT = re.compile(f"({'|'.join(_LOCAL)})([时時]|[·⋅*. -]?ч)?")
# Each multiple of a kW, as a word that stands for one unit.
_MULTIPLES = {"千": "mw", "万": "tenmw", "萬": "tenmw", "百万": "gw", "亿": "hundredgw"}
_MULTIPLE = re.compile(rf"(?<![\d十百千万])({'|'.join(_MULTIPLES)})\s*kw(h?)(?![a-z])", re.I)
# These are currencies only before a slash: COP, PEN and TRY are words too.
LOCAL_MONEY = (
    r"(?:(?<!\w)[円元]|\b(?:Rs|руб)\.?|\b(?:RM|AED|ARS|BAM|BDT|BGN|CLP|COP|EGP|GEL|GHS|HKD|IDR|ILS|"
    r"ISK|KES|KZT|LKR|MAD|MKD|MXN|MYR|NGN|NPR|OMR|PEN|PHP|PKR|QAR|RON|RSD|RUB|SAR|SGD|THB|TRY|TWD|"
    r"UAH|UYU|VND))(?=\s*/)"
)
_LOCAL_MONEY = re.compile(rf"{LOCAL_MONEY}\s*/")
_SCALE = r"thousands?|millions?|billions?|tsd|mio|тыс|млн|x? ?10{2,}|'?000s?|10\^?\d"
_WATTS = r"[kmgt]?wh?"
_FOREIGN = r"b?hp|ps|(?:mm|[km])?btu|[kmgtp]j|[kmg]cal|[km]?toe|therms?|mus?|kva|gva"
_UNKNOWN = re.compile(
    rf"(?:[(\[{{,_]|\bin )\s*(?:{_FOREIGN}|thousands?|millions?|x ?10+|'?000s?)"
    r"(?:/\w+)?\s*(?:[)\]}]|$)"
    r"|\b(?:hp|(?:mm)?btu|[gt]j)$"
    rf"|(?<![^\W_])(?:{_SCALE})[\s._]*(?:of )?{_WATTS}\b"
    rf"|(?<![a-z]){_WATTS}[\s,(]*(?:[x*\u00d7] ?10|(?:in )?(?:thousand|million)|'?000)"
    rf"|[十百千万萬亿億]\s*(?:{_WATTS}|瓦|[)\]])|(?<![a-z])(?:watts?|вт)\b",
    re.IGNORECASE,
)


def respell_units(text: str) -> str:
    """The text with each unit of certain meaning spelt as headers are read."""
    text = unicodedata.normalize("NFKC", text) if not text.isascii() else text
    text = _LOCAL_UNIT.sub(lambda found: f" {_LOCAL[found[1]]}{'h' if found[2] else ''} ", text)
    text = _MULTIPLE.sub(lambda found: f" {_MULTIPLES[found[1]]}{found[2]} ", text)
    return _LOCAL_MONEY.sub("¤/", text)


def has_unknown_unit(text: str) -> bool:
    """Whether the text states a power, an energy or a multiple that is not converted."""
    return _UNKNOWN.search(respell_units(text[:300])) is not None
