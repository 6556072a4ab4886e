"""The tasks by which `help` and the manual arrange the operator commands."""

from enum import Enum


class Group(Enum):
    """In the order of the listing. Each value is the group's heading."""

    GENERAL = "Status, news and help"
    DAY = "The trading day, halts and the calendar"
    INSTRUMENTS = "Listings, price limits and corporate actions"
    MEMBERS = "Members, credit limits, measures and market makers"
    ORDER_CONTROL = "Members' orders and the kill switch"
    TRADES = "Negotiated trades, and cancelling or correcting a trade"
    CONFIGURATION = "Settings and FIX sessions"
    DERIVATIVES = "Futures and options"
    ACCOUNTS = "Clearing members and their accounts"
    MARGINING = "Margin and collateral"
    ALLOCATION = "Give-ups, and preparing positions to settle"
    SETTLEMENT = "Settlement, balances and bilateral instructions"
    DEFAULT_HANDLING = "Failed settlement, defaults and sanctions"
    CLEARING_FUND = "The clearing fund or the guarantee fund"
    FAULTS = "Faults for testing a member's system"

    @property
    def word(self) -> str:
        """What follows `help` to list this group. No command may have the same name."""
        return self.name.lower().replace("_", "-")
