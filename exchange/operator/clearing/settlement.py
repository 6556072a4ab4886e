"""Commands on the depository's accounts, and on running settlement."""

from exchange.clearing import ledger, timetable
from exchange.clearing.default import standing
from exchange.operator.clearing.caller import Caller
from exchange.operator.table import CommandTable
from exchange.refusal import Reason, Refusal

COMMANDS: CommandTable[Caller] = CommandTable()


def _place(caller: Caller, holder: str, asset: str) -> str:
    if asset in caller.books.setup.instruments:
        return ledger.securities(caller.depot(holder).name)
    return ledger.cash(caller.operator(holder))


@COMMANDS.command(
    "pay-in HOLDER AMOUNT [ASSET]", "Record cash or securities that have come to the depository"
)
def pay_in(caller: Caller, holder: str, text: str, asset: str = "") -> str:
    caller.check_house()
    asset = asset or caller.books.currency
    amount = caller.amount(text, asset)
    caller.books.ledger.move(
        ledger.OUTSIDE, _place(caller, holder, asset), asset, amount, "paid in"
    )
    standing.review(caller.books)
    return balances(caller, holder)


@COMMANDS.command("pay-out HOLDER AMOUNT [ASSET]", "Take cash or securities out of the depository")
def pay_out(caller: Caller, holder: str, text: str, asset: str = "") -> str:
    books = caller.books
    asset = asset or books.currency
    amount, place = caller.amount(text, asset), _place(caller, holder, asset)
    if holder in books.defaults.members:  # C60
        raise Refusal(Reason.NOT_PERMITTED, f"{holder} is in default")
    caller.check_balance(place, asset, amount)
    books.ledger.move(place, ledger.OUTSIDE, asset, amount, "paid out")
    return balances(caller, holder)


@COMMANDS.command("balances HOLDER", "Show an operator's or an investor's balances", query=True)
def balances(caller: Caller, holder: str) -> str:
    caller.depot(holder)
    places = {
        ledger.cash(holder): "",
        ledger.securities(holder): "",
        ledger.blocked(holder): " blocked",
    }
    held = [
        caller.show(amount, asset) + note
        for place, note in places.items()
        for asset, amount in caller.books.ledger.holdings(place).items()
    ]
    return f"{holder}: {', '.join(held) or 'nothing'}"


def _check_running(caller: Caller) -> None:
    caller.check_house()
    paused = caller.books.settlement.paused_until
    if paused is not None and caller.books.timeline.today <= paused:
        raise Refusal(Reason.PHASE, f"clearing is suspended through {paused}")


@COMMANDS.command("settle", "Run a settlement cycle now, over all that is due")
def settle(caller: Caller) -> str:
    _check_running(caller)
    timetable.cycle(caller.books)
    return _still_due(caller)


@COMMANDS.command("day-end", "Run the last cycle, finalise today's trades and work out margin now")
def day_end(caller: Caller) -> str:
    _check_running(caller)
    for step in (timetable.last_cycle, timetable.finalise, timetable.evening_risk):
        step(caller.books)
    return f"{_still_due(caller)}; {len(caller.books.risk.calls)} margin calls"


def _still_due(caller: Caller) -> str:
    books = caller.books
    batches = books.positions.batches.items()
    due = sum(len(batch) for key, batch in batches if key.settles <= books.timeline.today)
    return f"{due} positions are due and not settled"
