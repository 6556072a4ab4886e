"""The [sessions] of a venue file: who may log on, as what, and with which password."""

import os
import re
from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from exchange.setup import values
from exchange.setup.reading import SettingError, Table, read_table, setting, suggestion
from gateway.fix.versions import Version


class Role(StrEnum):
    TRADER = "trader"
    DROP_COPY = "drop-copy"
    CLEARING = "clearing"
    OPERATOR = "operator"


def comp_id(value: Any) -> str:
    if not re.fullmatch(r"[\w.:/@&+-]{1,64}", name := values.text(value), re.ASCII):
        raise ValueError(f"{name!r} is not a CompID; use up to 64 ASCII letters, digits and . _ -")
    return name


def _password(value: Any) -> str:
    """Its errors never repeat the value."""
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ValueError("expected text in double quotes")
    if not str(value) or not str(value).isprintable():
        raise ValueError("a password cannot be empty or hold control characters")
    return str(value)


def _password_hash(value: Any) -> str:
    if not re.fullmatch(r"\$argon2(id|i|d)\$v=\d+\$m=\d+,t=\d+,p=\d+\$[^$]+\$[^$]+", str(value)):
        raise ValueError("this is not an Argon2 hash; make one with `emporion hash-password`")
    return str(value)


@dataclass(frozen=True, slots=True, kw_only=True, repr=False)
class SessionSettings:
    name: str
    role: Role = setting(values.one_of(Role), Role.TRADER)
    member: str = setting(values.name, "")
    fix: Version = setting(values.one_of(Version), Version.FIX44)
    password: str = setting(_password, "")
    password_hash: str = setting(_password_hash, "")
    password_env: str = setting(values.text, "")
    reset_on_logon: bool = setting(values.flag, False)
    cancel_on_disconnect: bool = setting(values.flag, False)
    dictionary: str = setting(values.text, "")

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
    if sum(key in table for key in ("password", "password_hash", "password_env")) > 1:
        raise SettingError(place, "give only one of password, password_hash and password_env")
    if session.role is Role.CLEARING and session.fix is Version.FIX42:
        raise SettingError(f"{place}.fix", "a clearing session needs 4.4 or later, for AE")
    if session.cancel_on_disconnect and session.role is not Role.TRADER:
        raise SettingError(f"{place}.cancel_on_disconnect", "only a trader session has orders")
    key = f"{place}.member"
    if session.role is Role.OPERATOR and session.member:
        raise SettingError(key, "an operator session belongs to no member")
    if session.role in (Role.TRADER, Role.DROP_COPY) and not session.member:
        raise SettingError(key, f"a {session.role} session must name its member")
    if session.member and session.member not in members:
        hint = suggestion(session.member, members)
        raise SettingError(key, f"there is no member {session.member}{hint}")
    return session
