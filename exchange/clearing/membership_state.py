"""Stored state of resignations, portings and suspended clearing days."""

from datetime import date

from msgspec import Struct


class Porting(Struct):
    """C8: an application to move a fund share to another member."""

    member: str  # who takes it
    name: str  # of the new account
    holder: str
    agreed: list[str] = []  # the members that have applied


class MembershipState(Struct):
    leaving: dict[str, date] = {}  # C4: when each resignation takes effect
    held_until: dict[str, date] = {}  # fund shares kept after a default during notice
    resigned: list[str] = []  # members whose fund shares and collateral were returned
    portings: dict[str, Porting] = {}  # by the account that is to close
    suspended_days: list[date] = []  # C12
    moved_on: dict[str, date] = {}  # C18: the trade date of each leg in `DayState.given_up`
