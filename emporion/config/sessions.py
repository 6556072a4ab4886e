"""Reading and checking the [sessions] of a venue file."""

from collections.abc import Collection

from emporion.config.passwords import hides_published, published_passwords
from exchange.base.settings import SettingError, Table, read_table, suggestion
from exchange.products.terms import Kind
from exchange.refdata.setup import Setup
from gateway.codec.versions import Version
from gateway.session.address import Address
from gateway.session.settings import Role, SessionSettings, comp_id

PASSWORD_KEYS = ("password", "password_hash", "password_env")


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
