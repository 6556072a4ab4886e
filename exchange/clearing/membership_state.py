"""What clearing remembers of its members' applications and its own days off."""

from datetime import date

from msgspec import Struct


class Porting(Struct):
    """C8: an application to move a share."""

    member: str  # who takes it
    name: str  # of the new account
    holder: str
    agreed: list[str] = []  # the members that have applied


class MembershipState(Struct):
    leaving: dict[str, date] = {}  # C4: when each resignation takes effect
    held_until: dict[str, date] = {}  # the shares of one that defaulted during its notice
    resigned: list[str] = []  # those who have had their shares and collateral back
    portings: dict[str, Porting] = {}  # by the account that is to close
    suspended_days: list[date] = []  # C12
    moved_on: dict[str, date] = {}  # C18: the trade date of each leg in `DayState.given_up`
