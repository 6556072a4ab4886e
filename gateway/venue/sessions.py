"""The [sessions] of a venue file: who may log on, as what, and with which password."""

import os
import re
from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from exchange.products.terms import Kind
from exchange.setup import values
from exchange.setup.model import Setup
from exchange.setup.reading import SettingError, Table, read_table, setting, suggestion
from exchange.units import Cents
from gateway.fix.versions import Version
from gateway.venue.address import Address, Network, read_networks
from gateway.venue.passwords import hides_published, published_passwords

PASSWORD_KEYS = ("password", "password_hash", "password_env")


class Role(StrEnum):
    TRADER = "trader"
    DROP_COPY = "drop-copy"
    CLEARING = "clearing"
    OPERATOR = "operator"


def comp_id(value: Any) -> str:
    if not re.fullmatch(r"[\w.:/@&+-]{1,64}", name := values.text(value), re.ASCII):
        raise ValueError(f"{name!r} is not a CompID; use up to 64 ASCII letters, digits and . _ -")
    return name


def read_password(value: Any) -> str:
    """Its errors never repeat the value."""
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ValueError("expected text in double quotes")
    if not str(value) or not str(value).isprintable():
        raise ValueError("a password cannot be empty or hold control characters")
    return str(value)


def read_password_hash(value: Any) -> str:
    if not re.fullmatch(r"\$argon2(id|i|d)\$v=\d+\$m=\d+,t=\d+,p=\d+\$[^$]+\$[^$]+", str(value)):
        raise ValueError("this is not an Argon2 hash; make one with `emporion hash-password`")
    return str(value)


def _instruments(value: Any) -> frozenset[str]:
    return values.set_of(values.name)(value.split(",") if isinstance(value, str) else value)


@dataclass(frozen=True, slots=True, kw_only=True, repr=False)
class SessionSettings:
    name: str
    role: Role = setting(values.one_of(Role), Role.TRADER)
    member: str = setting(values.name, "")
    fix: Version = setting(values.one_of(Version), Version.FIX44)
    password: str = setting(read_password, "")
    password_hash: str = setting(read_password_hash, "")
    password_env: str = setting(values.text, "")
    addresses: tuple[Network, ...] | None = setting(values.or_word("any", read_networks), None)
    certificate_name: str = setting(values.text, "")
    client_certificate: str = setting(values.text, "")  # for our own commands, not for the server
    reset_on_logon: bool = setting(values.flag, False)
    cancel_on_disconnect: bool = setting(values.flag, False)
    dictionary: str = setting(values.text, "")
    instruments: frozenset[str] | None = setting(values.or_word("all", _instruments), None)  # T31
    max_order_quantity: int | None = setting(  # D5
        values.or_word("none", values.whole(1, 10**12 - 1)), None
    )
    max_order_value: Cents | None = setting(values.or_word("none", values.money), None)

    @property
    def identity(self) -> str:
        """When this changes, the messages that were stored for the session are not for it."""
        return f"{self.role} {self.fix} {self.member}"

    def needs_logout(self, changed: "SessionSettings") -> bool:
        return (self.identity, self.dictionary) != (changed.identity, changed.dictionary)

    @property
    def has_password(self) -> bool:
        return bool(self.password or self.password_hash or self.password_env)

    @property
    def plain_password(self) -> str:
        return os.environ.get(self.password_env, "") if self.password_env else self.password


def read_session(name: str, table: Table, place: str, members: Collection[str]) -> SessionSettings:
    try:
        comp_id(name)
    except ValueError as error:
        raise SettingError(place, str(error)) from None
    session = read_table(SessionSettings, table, place, name=name)
    if sum(key in table for key in PASSWORD_KEYS) > 1:
        raise SettingError(place, "give only one of password, password_hash and password_env")
    if session.role is Role.CLEARING and session.fix is Version.FIX42:
        raise SettingError(f"{place}.fix", "a clearing session needs 4.4 or later, for AE")
    if session.cancel_on_disconnect and session.role is not Role.TRADER:
        raise SettingError(f"{place}.cancel_on_disconnect", "only a trader session has orders")
    for limit in ("instruments", "max_order_quantity", "max_order_value"):
        if getattr(session, limit) is not None and session.role is not Role.TRADER:
            raise SettingError(f"{place}.{limit}", "only a trader session has orders")
    key = f"{place}.member"
    if session.role is Role.OPERATOR and session.member:
        raise SettingError(key, "an operator session belongs to no member")
    if session.role in (Role.TRADER, Role.DROP_COPY) and not session.member:
        raise SettingError(key, f"a {session.role} session must name its member")
    if session.member and session.member not in members:
        hint = suggestion(session.member, members)
        raise SettingError(key, f"there is no member {session.member}{hint}")
    return session


def check_instruments(session: SessionSettings, setup: Setup) -> None:
    known = [*setup.instruments, *setup.markets, *Kind]
    for name in sorted((session.instruments or frozenset()).difference(known)):
        cause = f"{name} is not a symbol, a market or a type{suggestion(name, known)}"
        raise SettingError(f"sessions.{session.name}.instruments", cause)


def check_guarded(session: SessionSettings, listen: Address, client_ca: str) -> None:
    place = f"sessions.{session.name}"
    if session.password_env and not session.plain_password:
        cause = f"the environment variable {session.password_env} is not set"
        raise SettingError(f"{place}.password_env", cause)
    if session.certificate_name and not client_ca:
        raise SettingError(f"{place}.certificate_name", "it needs venue.tls_client_ca")
    if listen.is_loopback:
        return
    exposed = f"because {listen} is not a loopback address"
    if not session.has_password:
        raise SettingError(place, f"it needs a password, {exposed}")
    if session.plain_password in published_passwords() or (
        session.password_hash and hides_published(session.password_hash)
    ):
        cause = f"its password is published in the bundled venue; it needs its own, {exposed}"
        raise SettingError(place, cause)
