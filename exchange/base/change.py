"""What changing a setting does to a venue that already has orders, trades and balances."""

from enum import Enum


class Change(Enum):
    """Each is a label and its explanation, as the reference of settings shows them."""

    FROM_NOW = "From now", "Used from the next time that it is needed. What is open stays as it is"
    CONVERTS = "Converts", "What is open is checked, valued or dated again under the new value"
    NEW_TRADES = (
        "New trades",
        "A trade keeps the value that it was made under, also if it is later corrected, cancelled "
        "or given up",
    )
    TIMETABLE = (
        "Moves steps",
        "A step of the clearing day whose new time has passed is taken at once. A step that has "
        "been taken today is not taken again",
    )
    DELIVERY = (
        "Settles anew",
        "Open and failed trades settle under the new value, with the balances that the ledger has",
    )
    THROUGH_KEYS = "As its keys", "Acts through the keys that it sets, each in its own way"
    LOGS_OUT = "Logs out", "The session is logged out"

    NOT_WITH_ORDERS = (
        "Not with orders",
        "Refused if an open order would no longer be valid, or if a future or an option that is "
        "held would move to another market",
    )
    NOT_WHILE_OPEN = (
        "Not while open",
        "Refused while the instrument has open orders, proposals, trades or instructions, or is "
        "held or pledged. A share may always become a warrant, and a warrant a share",
    )
    NOT_WHILE_HELD = "Not while held", "Refused while the future or option has open positions"
    NOT_WITH_TRADES = (
        "Not with trades",
        "Refused while the bond or bill has unsettled trades, proposals or instructions. If it is "
        "held or has orders, also refused if a payment would be missed, changed after its "
        "ex-date, or made twice",
    )
    BEFORE_EX_DATE = (
        "Before ex-date",
        "An action cannot be added or changed once its ex-date has begun. It cannot be removed "
        "from then until its record date has passed",
    )
    NOT_WHILE_UNSETTLED = (
        "Not while unsettled",
        "Refused while an unsettled trade or an open instruction is booked to the account",
    )
    NOT_WITH_CREDIT = (
        "Not with credit in use",
        "Refused if the credit that today's trades use would be free again, or if open orders "
        "would move to an account that does not cover them. Earlier trades stay in their account",
    )
    NOT_WITH_ASSETS = (
        "Not with assets",
        "Refused while the member is in default. A client's account cannot become the member's own "
        "while it has collateral, positions or unpaid cash",
    )
    NOT_WHILE_PLEDGED = (
        "Not while pledged",
        "A new rate values collateral again. A currency cannot be removed while it is held",
    )
    BY_PORTING = "By porting", "Refused. Use `port-account`"
    OPENING = "Opening only", "Refused once the account is open"
    AT_CREATION = (
        "At creation",
        "Used only when the data folder, the instrument or the account is created",
    )
    RESTART = "Restart", "Refused by `reload`, and used at the next start"
    FIXED = "Fixed", "Refused. It needs a new data folder"

    def __init__(self, label: str, explanation: str) -> None:
        self.label, self.explanation = label, explanation
