"""`emporion export`: a file for each settlement instruction that is open."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

from emporion.errors import BadInput, Failure
from emporion.reports.catalogue import check_member
from emporion.reports.sese023 import DoesNotFit, document
from emporion.store.records import reading
from emporion.store.replay import recover
from exchange.clearing.ledger import HOUSE
from exchange.clearing.position_state import Position
from exchange.clearing.settlement.instruction_state import Direction, Instruction, Payment
from exchange.clearing.settlement.naming import home_of
from exchange.clearing.state import ClearingState
from exchange.model.orders import BUY


class Exported(NamedTuple):
    written: int
    provisional: int  # positions that are not yet instructions (C20)
    faults: list[str]


def export(data: Path, folder: Path, member: str | None, day: date | None) -> Exported:
    with reading(data) as records:
        if member is not None:
            check_member(records, member)
        exchange, _ = recover(records)
    if not exchange.configured:
        raise BadInput(f"{data}: no venue has run here yet")
    clearing = exchange.venue.house.state
    written, provisional, faults = 0, 0, []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):  # an old file would look like an open instruction
            raise BadInput(f"{folder}: it is not empty")
        for name, each, final, partial in _open_instructions(clearing):
            if member not in (None, each.participant) or day not in (None, each.trade_date):
                continue
            if not final:
                provisional += 1
                continue
            try:
                text = document(name, each, clearing.setup, partial=partial)
            except DoesNotFit as error:
                faults.append(f"{name}: {error}")
            else:
                (folder / f"{name}.xml").write_bytes(text)
                written += 1
    except OSError as error:
        raise Failure(f"{error.filename or folder}: {error.strerror}") from None
    return Exported(written, provisional, faults)


def _open_instructions(clearing: ClearingState) -> Iterator[tuple[str, Instruction, bool, bool]]:
    """Each with its name, whether it is final, and whether a part of it may settle."""
    for position in clearing.positions:
        partial = clearing.rules.partial_delivery and not position.block_trade  # C47, C58
        yield f"P{position.id}", _against_the_house(clearing, position), position.final, partial
    for each in clearing.instructions.by_id.values():
        if each.is_open:
            yield f"I{each.id}", each, True, False  # C59e


def _against_the_house(clearing: ClearingState, position: Position) -> Instruction:
    participant, securities_account = home_of(clearing, position)
    return Instruction(
        id=position.id,
        participant=participant,
        counterparty=HOUSE,
        direction=Direction.RECEIVE if position.side is BUY else Direction.DELIVER,
        payment=Payment.DVP,
        reason="",
        amount=position.value,
        trade_date=position.trade_date,
        settles=position.settles,
        symbol=position.symbol,
        quantity=position.quantity,
        place=HOUSE,
        account=securities_account,
        comment=position.cl_ord_id,
    )
