"""The currencies that a file names. They are labels, and nothing is ever converted."""

import re
from collections.abc import Collection, Iterable
from typing import Annotated

from engines.base.fields import InputModel, text
from formats.numbers import CURRENCY
from formats.unit_spellings import LOCAL_MONEY

_NAMED = re.compile(rf"(?i:{CURRENCY})|{LOCAL_MONEY}")
_CODES = {"€": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP", "RMB": "CNY", "RM": "MYR"}
_CODES |= {"US$": "USD", "AU$": "AUD", "A$": "AUD", "NZ$": "NZD", "C$": "CAD", "HK$": "HKD"}
_CODES |= {"R$": "BRL", "₩": "KRW", "₹": "INR", "₽": "RUB", "₺": "TRY", "ZŁ": "PLN", "KČ": "CZK"}
_CODES |= {"円": "JPY", "元": "CNY", "РУБ": "RUB"}
# A sign that several currencies share agrees with each of them.
_SHARED = {
    "$": {"USD", "AUD", "NZD", "CAD", "HKD", "SGD", "MXN", "CLP", "COP", "ARS", "TWD"},
    "¥": {"JPY", "CNY"},
    "KR": {"SEK", "NOK", "DKK", "ISK"},
    "RS": {"INR", "PKR", "LKR", "NPR"},
}
_SPELT = {"KR": "kr", "RS": "Rs"}


Currency = Annotated[str, *text(12)]


class Labelled(InputModel):
    """The currency that a file states outright."""

    currency: Currency
    """A label for money, such as EUR. It converts nothing."""


def currencies_in(texts: Iterable[str]) -> frozenset[str]:
    found = {sign.upper().rstrip(".") for each in texts for sign in _NAMED.findall(each[:300])}
    return frozenset(_SPELT.get(sign, sign) for sign in found)


def distinct(currencies: Collection[str]) -> list[str]:
    """Each currency once, by its code if it has one."""
    labels = {_CODES.get(each.upper(), each).upper(): each for each in sorted(currencies)}
    return sorted(
        _CODES.get(label.upper(), label)
        for code, label in labels.items()
        if not _SHARED.get(code, set()) & labels.keys()
    )
