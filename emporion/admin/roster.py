"""The sessions of a running venue: those of its file, with what operators have changed."""

from collections.abc import Collection, Mapping
from functools import lru_cache
from hashlib import scrypt
from typing import Any, Final, NamedTuple, Protocol, TypeAlias

from msgspec.structs import replace

from emporion.config.sessions import PASSWORD_KEYS, check_guarded
from emporion.config.venue_file import VenueFile
from emporion.store.batch import Batch
from emporion.store.records import Records
from emporion.store.sessions import Remembered, read_remembered, remember
from exchange.base.refusal import Reason, Refusal
from exchange.base.settings import SettingError, Table
from exchange.refdata.edits import carry_over
from exchange.venue.venue import Venue
from gateway.session.address import Address
from gateway.session.settings import Role, SessionSettings

_HASH: Final = "password_hash"


class Entry(NamedTuple):
    settings: SessionSettings
    remembered: Remembered


Plan: TypeAlias = dict[str, Entry]


class Keeper(Protocol):
    @property
    def venue(self) -> Venue: ...

    @property
    def records(self) -> Records: ...


class Roster:
    """Plans the set of sessions. Making a plan checks it, and changes nothing."""

    def __init__(self, keeper: Keeper, listen: Address) -> None:
        self._keeper = keeper
        self.listen = listen
        self._remembered = read_remembered(keeper.records)

    def plan_file(self, file: VenueFile) -> Plan:
        """Plan a venue file's sessions.

        An operator's setting holds until the file changes that key.
        """
        venue, plan = self._keeper.venue, {}
        members = carry_over(venue.filed, file.document, venue.document)["members"]
        added = [name for name, each in self._remembered.items() if each.added]
        for name in dict.fromkeys([*file.sessions, *added]):
            was, table = self._remembered.get(name, Remembered()), file.tables.get(name, {})
            kept = {k: v for k, v in was.changed.items() if _filed(table, k, v) == was.filed[k]}
            plan[name] = self._entry(file, name, kept, members)
        return plan

    def plan_change(self, file: VenueFile, name: str, settings: Table) -> Entry:
        changed = {**self._remembered.get(name, Remembered()).changed, **settings}
        return self._entry(file, name, changed, self._keeper.venue.setup.members)

    def check_orders(self, sessions: Mapping[str, SessionSettings]) -> None:
        """An open order needs its session, to hear of its fills."""
        for order in self._keeper.venue.matcher.orders.values():
            if not (name := order.request.session):
                continue
            if (settings := sessions.get(name)) is None:
                cause = "it cannot be removed"
            elif (settings.role, settings.member) != (Role.TRADER, order.request.member):
                cause = "it cannot change its member or role"
            else:
                continue
            facts = f"sessions.{name}: {cause} while it has open orders"
            raise Refusal(Reason.NOT_PERMITTED, facts)

    def record(self, plan: Plan, batch: Batch) -> list[str]:
        """Store a plan. Returns the sessions whose role, member or FIX version has changed."""
        known = self._remembered
        now = {name: Remembered(each.identity) for name, each in known.items()}
        now |= {name: entry.remembered for name, entry in plan.items()}
        for name, remembered in now.items():
            if remembered != known.get(name):
                remember(batch, name, remembered)
        self._remembered = now
        return [name for name in known if known[name].identity != now[name].identity]

    def _entry(
        self, file: VenueFile, name: str, changed: dict[str, Any], members: Collection[str]
    ) -> Entry:
        table = file.tables.get(name, {})
        kept = {k: v for k, v in table.items() if not (k in PASSWORD_KEYS and _HASH in changed)}
        # An empty value takes a key back to its default.
        merged = {key: value for key, value in (kept | changed).items() if value != ""}
        try:
            settings = file.session(name, merged, members)
            check_guarded(settings, self.listen, file.server.tls_client_ca)
        except SettingError as error:
            raise Refusal(Reason.INVALID, str(error)) from None
        filed = {key: _filed(table, key, value) for key, value in changed.items()}
        remembered = Remembered(settings.identity, name not in file.sessions, changed)
        return Entry(settings, replace(remembered, filed=filed))


def _filed(table: Table, key: str, replacement: Any) -> Any:
    return password_mark(table, str(replacement)) if key == _HASH else table.get(key)


def password_mark(table: Table, salt: str) -> str:
    """A slow digest that shows whether the file's password has changed, but hides it."""
    given = [(key, str(table[key])) for key in PASSWORD_KEYS if key in table]
    return _digest(repr(given), salt) if given else ""


@lru_cache(1024)
def _digest(secret: str, salt: str) -> str:
    return scrypt(secret.encode(), salt=salt.encode(), n=2**14, r=8, p=1).hex()
