"""A settlement instruction as an ISO 20022 sese.023.001.11 document."""

import re
from collections.abc import Mapping
from typing import Final
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from exchange.base.units import show_money
from exchange.clearing.settlement.instruction_state import Direction, Instruction, Payment
from exchange.products.debt import Debt
from exchange.refdata.instruments import Instrument
from exchange.refdata.setup import Setup

_NAMESPACE: Final = "urn:iso:std:iso:20022:tech:xsd:sese.023.001.11"
_ISSUER: Final = "EMPORION"  # of the venue's own names for parties
_ID_CHARACTERS: Final = 35
_NOTE_CHARACTERS: Final = 350
_DIGITS: Final = 18
_NOT_XML: Final = re.compile(r"[^\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


class DoesNotFit(Exception):
    """The schema has no room for a value, and a part of an id would name something else."""


def document(name: str, each: Instruction, setup: Setup, *, partial: bool) -> bytes:
    delivers = each.direction is Direction.DELIVER
    own, other = _party(each.participant), _party(each.counterparty)
    deliverer, receiver = (own, other) if delivers else (other, own)
    instrument = setup.instruments.get(each.symbol)
    paid = each.payment is Payment.DVP
    body = {
        "TxId": _id(name),
        "SttlmTpAndAddtlParams": {
            "SctiesMvmntTp": "DELI" if delivers else "RECE",
            "Pmt": "APMT" if paid else "FREE",
            "CmonId": _id(each.code),
        },
        "TradDtls": {
            "TradDt/Dt/Dt": each.trade_date,
            "SttlmDt/Dt/Dt": each.settles,
            "SttlmInstrPrcgAddtlDtls": _NOT_XML.sub("?", each.comment)[:_NOTE_CHARACTERS],
        },
        "FinInstrmId": {
            "ISIN": instrument and instrument.isin,
            "OthrId": {"Id": _id(each.symbol), "Tp/Cd": "TIKR"},
        },
        "QtyAndAcctDtls": {
            "SttlmQty/Qty": _quantity(each.quantity, instrument),
            "SfkpgAcct/Id": _id(each.account),
        },
        "SttlmParams": {
            "HldInd/Ind": "true" if each.held else "false",
            "SctiesTxTp/Cd": "TRAD",
            "PrtlSttlmInd": "PART" if partial else "NPAR",
        },
        "DlvrgSttlmPties": _side(each.place, deliverer),
        "RcvgSttlmPties": _side(each.place, receiver),
        "SttlmAmt": paid and _amount(each.amount if delivers else -each.amount, delivers),
    }
    root = Element("Document", xmlns=_NAMESPACE)
    _fill(root, {"SctiesSttlmTxInstr": body})
    for amount in root.iter("Amt"):
        amount.set("Ccy", setup.venue.currency)
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def _id(text: str) -> str:
    if len(text) > _ID_CHARACTERS or _NOT_XML.search(text):
        raise DoesNotFit(f"{text!r} is not an id of up to {_ID_CHARACTERS} printable characters")
    return text


def _party(name: str) -> Mapping[str, object]:
    return {"Id/PrtryId": {"Id": _id(name), "Issr": _ISSUER}}


def _side(depository: str, party: Mapping[str, object]) -> Mapping[str, object]:
    name = _NOT_XML.sub("?", depository)[:_NOTE_CHARACTERS]
    return {"Dpstry/Id/NmAndAdr/Nm": name, "Pty1": party}


def _quantity(units: int, instrument: Instrument | None) -> Mapping[str, object]:
    """A depository holds bonds and bills by face amount, and anything else in units."""
    tag, amount = "Unit", units
    if instrument and isinstance(instrument.terms, Debt):
        tag, amount = "FaceAmt", units * instrument.terms.face_value
    if amount >= 10**_DIGITS:
        raise DoesNotFit(f"its quantity has more than {_DIGITS} digits")
    return {tag: amount}


def _amount(received: int, delivers: bool) -> Mapping[str, object]:
    if abs(received) >= 10**_DIGITS:
        raise DoesNotFit(f"its amount has more than {_DIGITS} digits")
    credit = received > 0 if received else delivers
    return {"Amt": show_money(abs(received)), "CdtDbtInd": "CRDT" if credit else "DBIT"}


def _fill(parent: Element, children: Mapping[str, object]) -> None:
    """A key is a path of elements. One with no value is left out."""
    for path, value in children.items():
        if value:
            element = parent
            for tag in path.split("/"):
                element = SubElement(element, tag)
            if isinstance(value, Mapping):
                _fill(element, value)
            else:
                element.text = str(value)
