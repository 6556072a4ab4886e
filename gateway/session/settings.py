"""A session's settings: who may log on, as what, and with which password."""

import os
import re
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from exchange.base import values
from exchange.base.settings import setting
from exchange.base.units import Cents
from gateway.codec.versions import Version
from gateway.session.address import Network, read_networks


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
