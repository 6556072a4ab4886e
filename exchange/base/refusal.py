"""Why a command was refused."""

from enum import StrEnum


class Reason(StrEnum):
    """The stable codes that start a refusal's text."""

    UNKNOWN_SYMBOL = "UNKNOWN_SYMBOL"
    UNKNOWN_MARKET = "UNKNOWN_MARKET"
    UNKNOWN_MEMBER = "UNKNOWN_MEMBER"
    UNKNOWN_SESSION = "UNKNOWN_SESSION"
    UNKNOWN_ORDER = "UNKNOWN_ORDER"
    UNKNOWN_TRADE = "UNKNOWN_TRADE"
    UNKNOWN_COMMAND = "UNKNOWN_COMMAND"
    TOO_LATE = "TOO_LATE"
    DUPLICATE_ID = "DUPLICATE_ID"
    PHASE = "PHASE"
    HALTED = "HALTED"
    TICK = "TICK"
    QUANTITY = "QUANTITY"
    PRICE_BAND = "PRICE_BAND"
    CREDIT_LIMIT = "CREDIT_LIMIT"
    BLOCKED = "BLOCKED"
    THROTTLE = "THROTTLE"
    NOT_PERMITTED = "NOT_PERMITTED"
    UNSUPPORTED = "UNSUPPORTED"
    INVALID = "INVALID"
    INTERNAL = "INTERNAL"


class Refusal(Exception):
    """Raised by a check, always before the command has changed anything."""

    def __init__(self, reason: Reason, facts: str) -> None:
        super().__init__(f"{reason}: {facts}")
        self.reason = reason
        self.facts = facts
