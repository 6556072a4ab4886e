"""Keeps out prices of another market, auction, area, currency or unit."""

import re
from collections.abc import Callable
from typing import Final, NamedTuple, TypeVar

from emporion.errors import BadInput
from emporion.files.day_ahead.periods import Wanted

T = TypeVar("T")

_INTRADAY: Final = re.compile(
    r"intra[-\s_]?day|ενδοημερ|(?<![a-z])(?:(?:cr|l)?ida[-\s_]?\d|crida|xbid|sidc)"
    r"|(?<![a-z])id[13](?![a-z\d])",
    re.IGNORECASE,
)
_DAY_AHEAD: Final = re.compile(r"day[-\s_]?ahead|(?<![a-z])dam(?![a-z])", re.IGNORECASE)
_CODES: Final = (
    "EUR GBP CHF NOK SEK DKK ISK PLN CZK HUF RON BGN HRK RSD MKD BAM MDL UAH GEL USD CAD AUD JPY"
)
_ANY_CODE: Final = "|".join(_CODES.split())
# A known code, also as in SpotPriceDKK, or any three letters before /MWh.
_CURRENCY: Final = re.compile(
    rf"(?<![A-Z])(?:{_ANY_CODE}|TRY)(?![A-Z])|(?i:(?<![a-z])(?:{_ANY_CODE})(?![a-z]))"
    r"|(?<![A-Za-z])[A-Z]{3}(?=\s*/\s*(?i:[km]wh))"
)
_SIGNS: Final = {"€": "EUR", "£": "GBP", "zł": "PLN", "Kč": "CZK", "₺": "TRY", "$": "dollars"}
_WORDS: Final = {"lei": "RON", "ft": "HUF", "лв": "BGN", "kr": "crowns", "грн": "UAH"}
_WORD: Final = re.compile(rf"(?<![^\W_])({'|'.join(_WORDS)})\.?\s*(?:/|\))", re.IGNORECASE)
_ONLY_A_UNIT: Final = re.compile(rf"(?:{_ANY_CODE})(?:\s*/\s*(?i:[km]wh))?")
_OTHER_UNIT: Final = re.compile(
    r"(?i:[kg]wh|(?<![a-z])(?:(?:euro)?cents?|ct|pence|[öø]re)(?![a-z]))|GBp|(?<![a-z])[cp]/"
)


class Labels(NamedTuple):
    """What a row or a time series says about its prices. Each may be empty."""

    market: str
    sequence: str
    area: str
    unit: str  # a currency, and perhaps what it is for


def is_intraday(label: str) -> bool:
    return bool(_INTRADAY.search(label)) and not _DAY_AHEAD.search(label)


def is_unit(cell: str) -> bool:
    return bool(_ONLY_A_UNIT.fullmatch(cell))


def names_currency(label: str) -> bool:
    return bool(_currencies(label))


def _currencies(label: str) -> set[str]:
    named = {code for sign, code in _SIGNS.items() if sign in label}
    named.update(code.upper() for code in _CURRENCY.findall(label))
    return named | {_WORDS[word.lower()] for word in _WORD.findall(label)}


def unit_fault(label: str, currency: str) -> str | None:
    """Why prices with this label are not in the venue's currency for a megawatt hour."""
    if _OTHER_UNIT.search(label):
        return f"prices must be in {currency} for a megawatt hour"
    named = _currencies(label)
    family = {"D": "dollars", "K": "crowns"}.get(currency[-1])
    if named and currency not in named and named != {family}:
        return f"prices are in {', '.join(sorted(named))}, but the venue's currency is {currency}"
    return None


def area_name(label: str) -> str:
    return label.upper().removeprefix("BZN|").strip()


def select(
    name: str, items: list[tuple[T, Labels]], wanted: Wanted, skip: Callable[[T, str], None]
) -> tuple[list[T], str]:
    """The items that hold the wanted day-ahead prices, and their area."""
    reasons = {labels: _reason(labels, wanted) for labels in {labels for _, labels in items}}
    areas = sorted({area_name(each.area) for each, reason in reasons.items() if not reason} - {""})
    if len(areas) > 1:
        raise BadInput(f"{name}:1: choose an area with --area: {', '.join(areas)}")
    kept = []
    for item, labels in items:
        if reason := reasons[labels]:
            skip(item, reason)
        else:
            kept.append(item)
    return kept, areas[0] if areas else ""


def _reason(labels: Labels, wanted: Wanted) -> str | None:
    if wanted.area and labels.area and area_name(labels.area) != area_name(wanted.area):
        return f"for the area {area_name(labels.area)}"
    if is_intraday(labels.market) or labels.market.upper() in ("ID", "IDA", "IDM", "IDC"):
        return "of the intraday market"
    # Where an area has two auctions, the first is the coupled one.
    if re.search("[2-9]$", labels.sequence):
        return "of an auction that is not sequence 1"
    is_code = re.fullmatch("(?!MWH)[A-Z]{3}", labels.unit)
    fault = unit_fault(f"{labels.unit}/MWh" if is_code else labels.unit, wanted.currency)
    return fault and f"whose {fault}"
