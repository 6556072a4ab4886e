"""How fast a member sends orders (D5), and how many of them trade (D74, D75)."""

from bisect import bisect_right

from msgspec import Struct

from exchange.base.refusal import Reason, Refusal
from exchange.base.units import SECOND, Time
from exchange.model.activity import Activity


class Conduct(Struct):
    recent: dict[str, dict[str, list[Time]]] = {}  # by market and member, oldest first
    activity: dict[str, dict[str, Activity]] = {}  # by product and member

    def check_rate(self, market: str, member: str, now: Time, most: int) -> None:
        """Any one second, on the venue's clock, may hold `most` accepted orders and replaces."""
        times = self.recent.get(market, {}).get(member, ())
        if len(times) >= most and times[-most] > now - SECOND:
            raise Refusal(Reason.THROTTLE, f"{member} may send {most} orders a second")

    def count_rate(self, market: str, member: str, now: Time) -> None:
        times = self.recent.setdefault(market, {}).setdefault(member, [])
        del times[: bisect_right(times, now - SECOND)]
        times.append(now)

    def of(self, product: str, member: str) -> Activity:
        members = self.activity.setdefault(product, {})
        return members.get(member) or members.setdefault(member, Activity())
