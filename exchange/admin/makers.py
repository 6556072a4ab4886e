"""Commands on market makers."""

from itertools import count
from typing import Any

from exchange.admin.assignments import read_assignments
from exchange.admin.groups import Group
from exchange.admin.news import announce
from exchange.admin.table import CommandTable
from exchange.base import values
from exchange.base.refusal import Reason, Refusal
from exchange.base.settings import suggestion
from exchange.base.units import Rate, show_money, show_price
from exchange.model.quoting import Quoting
from exchange.refdata.edits import with_settings
from exchange.refdata.makers import Licence
from exchange.refdata.setup import Setup
from exchange.trading.makers.day import figures_now, show_percent
from exchange.venue import changes
from exchange.venue.venue import Venue, checked_setup

COMMANDS: CommandTable[Venue] = CommandTable(group=Group.MEMBERS)


def _licences(venue: Venue, member: str, product: str) -> list[Licence]:
    held = [
        each for each in venue.setup.licences if (each.member, each.product) == (member, product)
    ]
    if not held:
        raise Refusal(Reason.INVALID, f"{member} is not a market maker in {product}")
    return held


@COMMANDS.command(
    "add-maker MEMBER PRODUCT [KEY=VALUE...]",
    "License a market maker; with until=DATE, a temporary one",
)
def add_maker(venue: Venue, member: str, product: str, *words: str) -> str:
    venue.matcher.credit_line(member)
    if cause := unknown_product(product, venue.setup):
        raise Refusal(Reason.UNKNOWN_SYMBOL, cause)
    today, tables = venue.timeline.today, venue.document.get("makers", {})
    lapsed = [each.name for each in venue.setup.licences if not each.holds_on(today)]
    kept = {name: table for name, table in tables.items() if name not in lapsed}
    name = next(name for n in count(1) if (name := f"added-{n}") not in kept)
    table = read_assignments(words) | {"member": member, "product": product}
    document = with_settings({**venue.document, "makers": kept}, "makers", name, table)
    licence = checked_setup(document).licences[-1]
    if not licence.holds_on(today):
        raise Refusal(Reason.INVALID, f"until: {licence.until} has passed")
    changes.change(venue, document)
    term = f" until {licence.until}" if licence.until else ""
    return announce(venue, f"{member} is a market maker in {product}{term}")


@COMMANDS.command("remove-maker MEMBER PRODUCT", "End a market maker's licences in a product")
def remove_maker(venue: Venue, member: str, product: str) -> str:
    ended = [each.name for each in _licences(venue, member, product)]
    kept = {name: table for name, table in venue.document["makers"].items() if name not in ended}
    changes.change(venue, {**venue.document, "makers": kept})
    venue.matcher.making.relief.get(member, {}).pop(product, None)
    return announce(venue, f"{member} is no longer a market maker in {product}")


@COMMANDS.command(
    "relieve-maker MEMBER PRODUCT [SPREAD]",
    "Suspend a market maker's duties or, with SPREAD, change its widest allowed spread",
    spread=values.percent,
)
def relieve_maker(venue: Venue, member: str, product: str, spread: Rate | None = None) -> str:
    _licences(venue, member, product)
    venue.matcher.making.relief.setdefault(member, {})[product] = spread
    if spread is None:
        return announce(venue, f"{member}'s duties as a market maker in {product} are suspended")
    return announce(venue, f"{member} may quote {product} up to {show_percent(spread)} wide")


@COMMANDS.command("end-relief MEMBER PRODUCT", "Give a market maker its usual duties again")
def end_relief(venue: Venue, member: str, product: str) -> str:
    if product not in (relief := venue.matcher.making.relief.get(member, {})):
        raise Refusal(Reason.INVALID, f"{member} has no relief in {product}")
    del relief[product]
    return announce(venue, f"{member}'s usual duties as a market maker in {product} apply again")


@COMMANDS.command(
    "makers", "Show each market maker's presence, spread and size today, by series", query=True
)
def show_makers(venue: Venue) -> str:
    matcher = venue.matcher
    lines = [
        f"{member} {symbol}: {_describe(figures_now(matcher, tally))}"
        for symbol, series in matcher.making.series.items()
        for member, tally in series.tallies.items()
        if tally.was_licensed
    ]
    return "\n".join(lines) or "none"


def _describe(day: Quoting) -> str:
    presence, spread, size = day.presence, day.average_spread, day.average_size
    parts = ["no time obliged" if presence is None else f"presence {show_percent(presence)}"]
    if spread is not None and size is not None:
        parts += f"spread {show_price(spread)}", f"size {show_money(size)}"
    if day.requests:
        parts.append(f"answered {day.answered} of {day.requests}")
    return ", ".join(parts)


def unknown_product(name: str, setup: Setup) -> str:
    """Why a licence cannot name this product, or "" if it can."""
    known = dict.fromkeys((*setup.products, *(each.product for each in setup.instruments.values())))
    return "" if name in known else f"there is no product {name}{suggestion(name, known)}"


def check_products(document: dict[str, Any]) -> None:
    """Only a venue file is checked. In a running venue, a licence's series may have expired."""
    if document.get("makers"):
        setup = checked_setup(document)
        for licence in setup.licences:
            if cause := unknown_product(licence.product, setup):
                raise Refusal(Reason.INVALID, f"makers.{licence.name}.product: {cause}")
