"""One simulated trader's session: its working orders, and the phase changes that it is sent."""

from collections.abc import Mapping
from itertools import count
from secrets import token_hex
from time import time_ns
from typing import Final, NamedTuple

from emporion.flow.replay.tally import Tally
from emporion.flow.simulation.prices import Outlook
from emporion_testkit import Received
from emporion_testkit.connection import Initiator
from emporion_testkit.login import Login
from emporion_testkit.wire import Message
from exchange.base.refusal import Reason
from exchange.base.units import Price, parse_price, show_price
from exchange.model.events import Phase
from gateway.codec import tags
from gateway.codec.codes import MsgType
from gateway.codec.wire import fields, timestamp

BUY: Final = "1"
SELL: Final = "2"
_AUTOMATED, _LIMIT, _DAY, _IOC = "1", "2", "0", "3"
_PHASES: Final = {
    "1": Phase.HALTED,
    "2": Phase.CONTINUOUS,
    "3": Phase.CLOSED,
    "4": Phase.PRE_OPEN,
    "5": Phase.CLOSING_CALL,
}


class Working(NamedTuple):
    symbol: str
    side: str
    price: Price
    quantity: int


class SimulatedTrader:
    def __init__(self, login: Login, outlooks: Mapping[str, Outlook], tally: Tally) -> None:
        self.connection = Initiator(login, self._heard)
        self.connection.remembers = False
        self.working: dict[str, Working] = {}  # by ClOrdID
        self.follows_phases = False  # only one session does, as each hears the news at its own pace
        self._outlooks = outlooks
        self._tally = tally
        self._prefix = f"sim-{token_hex(3)}-"  # so that a second run on one venue repeats no id
        self._numbers = count(1)

    def enter(self, order: Working, *, immediate: bool = False) -> None:
        cl_ord_id = self._send(
            MsgType.NEW_ORDER,
            order,
            (tags.HANDL_INST, _AUTOMATED),
            (tags.ORD_TYPE, _LIMIT),
            (tags.PRICE, show_price(order.price)),
            (tags.TIME_IN_FORCE, _IOC if immediate else _DAY),
        )
        self.working[cl_ord_id] = order

    def cancel(self, cl_ord_id: str) -> None:
        self._send(MsgType.CANCEL, self.working.pop(cl_ord_id), (tags.ORIG_CL_ORD_ID, cl_ord_id))

    def orders_in(self, symbol: str) -> dict[str, Working]:
        return {name: order for name, order in self.working.items() if order.symbol == symbol}

    def _send(self, kind: str, order: Working, *more: tuple[str, str]) -> str:
        cl_ord_id = f"{self._prefix}{next(self._numbers)}"
        body = fields(
            (tags.CL_ORD_ID, cl_ord_id),
            (tags.SYMBOL, order.symbol),
            (tags.SIDE, order.side),
            (tags.ORDER_QTY, order.quantity),
            (tags.TRANSACT_TIME, timestamp(time_ns() // 1000)),
            *more,
        )
        self.connection.send(kind, body)
        self._tally.instructions += 1
        return cl_ord_id

    def _heard(self, message: Message) -> None:
        report = Received(message)
        cl_ord_id = message.get(tags.CL_ORD_ID) or message.get(tags.BUSINESS_REJECT_REF_ID, "")
        if cl_ord_id.startswith(self._prefix):
            self._tally.note(report)
            self._reported(cl_ord_id, report)
        elif self.follows_phases:
            self._news(report)

    def _reported(self, cl_ord_id: str, report: Received) -> None:
        order = self.working.get(cl_ord_id)
        if report.kind == "fill" and self.follows_phases:
            self._outlooks[report[tags.SYMBOL]].traded(parse_price(report[tags.LAST_PX]))
        if order is None:
            return
        if report.kind == "refused":
            text, outlook = report.get(tags.TEXT) or "", self._outlooks[order.symbol]
            if self.follows_phases and text.startswith(Reason.HALTED):
                outlook.phase = Phase.HALTED
            elif text.startswith(Reason.PHASE) and (phase := _named_phase(text)):
                outlook.phase = phase
        if report.kind in ("refused", "cancelled", "expired") or report.get(tags.LEAVES_QTY) == "0":
            del self.working[cl_ord_id]

    def _news(self, report: Received) -> None:
        if report.kind == "phase":
            market = report.get(tags.MARKET_SEGMENT_ID) or report[tags.TRADING_SESSION_ID]
            for each in self._outlooks.values():
                if each.market == market:
                    each.moved(_PHASES.get(report[tags.TRAD_SES_STATUS], each.phase))
        elif report.kind in ("halted", "resumed") and report[tags.SYMBOL] in self._outlooks:
            # FIX 4.2 does not name the phase. A refusal will put a wrong guess right.
            guess = Phase.HALTED if report.kind == "halted" else Phase.CONTINUOUS
            said = f"{report.get(tags.TRADING_SESSION_SUB_ID)} {report.get(tags.TEXT)}"
            self._outlooks[report[tags.SYMBOL]].moved(_named_phase(said.split(": ")[0]) or guess)


def _named_phase(text: str) -> Phase | None:
    named = set(Phase)
    return next((Phase(word) for word in reversed(text.split()) if word in named), None)
