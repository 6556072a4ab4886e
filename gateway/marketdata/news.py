"""News (B): announcements, moved limits and breaches of the order-to-trade ratio (D102)."""

from typing import Final

from exchange.base.units import show_price
from exchange.model import events as ev
from gateway.codec import tags
from gateway.codec.codes import MsgType
from gateway.codec.versions import FIX42, Version
from gateway.codec.wire import fields, printable, timestamp
from gateway.handlers.audience import Audience
from gateway.session.settings import Role

NEWSWORTHY: Final = frozenset({ev.Announced, ev.LimitsMoved, ev.ConductMeasured})


def spread(audience: Audience, events: list[ev.Event]) -> None:
    for news in filter(None, map(_as_news, events)):
        for session in audience.present():
            settings = session.settings
            if settings.role is Role.OPERATOR or news.member in ("", settings.member):
                session.send(MsgType.NEWS, _body(session.version, news))


def _as_news(event: ev.Event) -> ev.Announced | None:
    match event:
        case ev.Announced():
            return event
        case ev.LimitsMoved(time, symbol, int(low), int(high)):
            text = f"The daily limits of {symbol} are now {show_price(low)} to {show_price(high)}"
            return ev.Announced(time, text, symbol)
        case ev.LimitsMoved(time, symbol):
            return ev.Announced(time, f"{symbol} now has no daily limits", symbol)
        case ev.ConductMeasured(time, day, member, product, activity, breach=True):
            text = (
                f"{member} exceeded the order-to-trade ratio in {product} on {day}\n"
                f"Orders: {activity.orders}, for {activity.order_volume}. "
                f"Transactions: {activity.transactions}, for {activity.traded_volume}."
            )
            return ev.Announced(time, text, member=member)
    return None


def _body(version: Version, news: ev.Announced) -> str:
    lines = [printable(line) for line in news.text.splitlines() if line.strip()] or ["-"]
    return fields(
        (tags.ORIG_TIME, timestamp(news.time)),
        (tags.HEADLINE, lines[0]),
        (tags.NO_RELATED_SYM, news.symbol and 1),
        (tags.RELATD_SYM if version is FIX42 else tags.SYMBOL, news.symbol),
        (tags.NO_LINES_OF_TEXT, len(lines)),
        *((tags.TEXT, line) for line in lines),
    )
