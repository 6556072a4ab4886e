"""The values of FIX fields that the client sends or recognises, by name."""

from typing import Final

SESSION_TYPES: Final = frozenset("012345A")


class MsgType:
    HEARTBEAT: Final = "0"
    TEST_REQUEST: Final = "1"
    RESEND_REQUEST: Final = "2"
    REJECT: Final = "3"
    SEQUENCE_RESET: Final = "4"
    LOGOUT: Final = "5"
    LOGON: Final = "A"
    EXECUTION_REPORT: Final = "8"
    CANCEL_REJECT: Final = "9"
    NEW_ORDER: Final = "D"
    CANCEL: Final = "F"
    REPLACE: Final = "G"
    STATUS_REQUEST: Final = "H"
    SECURITY_STATUS: Final = "f"
    TRADING_SESSION_STATUS: Final = "h"
    BUSINESS_REJECT: Final = "j"
    TRADE_CAPTURE_REPORT: Final = "AE"
    TRADE_CAPTURE_ACK: Final = "AR"
    TRADES_REQUEST_ACK: Final = "AQ"
    POSITIONS_ACK: Final = "AO"
    POSITION_REPORT: Final = "AP"
    COLLATERAL_INQUIRY_ACK: Final = "BG"
    COLLATERAL_REPORT: Final = "BA"
    COLLATERAL_RESPONSE: Final = "AZ"
    QUOTE_STATUS_REPORT: Final = "AI"
    QUOTE_ACK: Final = "b"
    NEWS: Final = "B"
    COMMAND: Final = "U1"
    COMMAND_ANSWER: Final = "U2"


class ExecType:
    NEW: Final = "0"
    CANCELED: Final = "4"
    REPLACED: Final = "5"
    REJECTED: Final = "8"
    SUSPENDED: Final = "9"
    EXPIRED: Final = "C"
    RESTATED: Final = "D"
    TRADE: Final = "F"
    TRADE_CORRECT: Final = "G"
    TRADE_CANCEL: Final = "H"
    STATUS: Final = "I"
    TRIGGERED: Final = "L"


class QuoteStatus:
    REJECTED: Final = "5"
