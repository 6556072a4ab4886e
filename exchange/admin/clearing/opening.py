"""Commands that open, close and port clearing accounts (C5-C8)."""

from typing import Any

from exchange.admin.clearing.caller import Caller
from exchange.admin.clearing.settlement import check_not_needed_for_losses
from exchange.admin.groups import Group
from exchange.admin.table import CommandTable
from exchange.base import values
from exchange.base.refusal import Reason, Refusal
from exchange.base.units import show_money
from exchange.clearing import ledger
from exchange.clearing.fund.upkeep import in_arrears, note_ported
from exchange.clearing.membership_state import Porting
from exchange.clearing.risk import limits
from exchange.refdata.accounts import Account, Beneficiary, line_name
from exchange.refdata.clearing import Model
from exchange.refdata.edits import with_settings
from exchange.refdata.members import OF_A_CLEARER
from exchange.venue import changes
from exchange.venue.cover import check_division

COMMANDS: CommandTable[Caller] = CommandTable(group=Group.ACCOUNTS)


@COMMANDS.command(
    "open-account MEMBER NAME [BENEFICIARY]",
    "Open a segregated account, for a client or as its own",
    name=values.name,
    beneficiary=values.one_of(Beneficiary),
)
def open_account(
    caller: Caller, member: str, name: str, beneficiary: Beneficiary = Beneficiary.CLIENT
) -> str:
    _check_active(caller, caller.clearing_member(member))
    if caller.member:  # or a defaulter could put its cash out of its creditors' reach
        _check_not_in_arrears(caller, member)
    _check_free(caller, name)
    settings = {"member": member, "beneficiary": beneficiary.value}
    document = with_settings(caller.venue.document, "accounts", name, settings)
    clearing, cash = caller.clearing, ledger.cash(member)
    # C49: the share is cover, so a member pays for it. The house records a share paid outside.
    pays = caller.member and clearing.rules.model is Model.MARGIN  # G1 has no share for an account
    share = clearing.setup.fund.initial_share if pays else 0
    if share:
        caller.check_spare(member, cash, clearing.currency, share)
        check_not_needed_for_losses(caller, member, share)
    changes.change(caller.venue, document)
    clearing.ledger.move(cash, ledger.OUTSIDE, clearing.currency, share, f"contribution of {name}")
    return (
        f"account {name} is open, with a share of {show_money(caller.clearing.fund_share_of(name))}"
    )


@COMMANDS.command(
    "open-sub-account ACCOUNT NAME [TRADER...]",
    "Open a sub-account; only the house may open one for other trading members",
    name=values.name,
)
def open_sub_account(caller: Caller, account: str, name: str, *traders: str) -> str:
    _check_active(caller, member := caller.account(account).member)
    _check_free(caller, name)
    if not all(caller.clearing.structure.clears(member, trader) for trader in traders):
        caller.check_house()
    settings = {"account": account, "trading_members": list(traders)}
    document = with_settings(caller.venue.document, "sub_accounts", name, settings)
    clearing, lines = caller.clearing, limits.lines_by_account(caller.clearing).get(account, [])
    lines += [line_name(trader, name) for trader in dict.fromkeys(traders or [member])]
    limit = limits.account_limit(clearing, account)  # C31: the new lines take a part of it
    check_division(caller.venue, limits.divide(clearing, limit, lines))
    changes.change(caller.venue, document)
    return f"sub-account {name} is open"


@COMMANDS.command("close-account ACCOUNT", "Close a segregated account, and return what it holds")
def close_account(caller: Caller, name: str) -> str:
    account = caller.account(name)
    if account.is_main:
        raise Refusal(Reason.NOT_PERMITTED, "a main account closes by resign or port-account")
    _check_not_in_arrears(caller, account.member)
    changes.change(caller.venue, _without(caller, [name]), closing=[name])
    return f"account {name} is closed"


@COMMANDS.command(
    "port-account ACCOUNT MEMBER NAME [HOLDER]",
    "Apply to move a share to a new account at another member; from the house, approve it",
    name=values.name,
)
def port_account(caller: Caller, source: str, member: str, name: str, holder: str = "") -> str:
    clearing = caller.clearing
    account, taker = (clearing.structure.accounts.get(each) for each in (source, member))
    if account is None or not caller.may_act_for(account.member, member):
        raise Refusal(Reason.INVALID, f"there is no account {source} that you may port")
    if taker is None or not taker.is_main or member == account.member:
        raise Refusal(Reason.UNKNOWN_MEMBER, f"{member} is not another clearing member")
    holder = holder or (source if account.is_main else account.holder)
    if account.is_main and holder != source and not clearing.rules.port_to_any_beneficiary:
        raise Refusal(Reason.NOT_PERMITTED, f"the new share must be held for {source}")
    _check_active(caller, member)
    _check_free(caller, name)
    porting = clearing.membership.portings.get(source)
    if porting is None or (porting.member, porting.name, porting.holder) != (member, name, holder):
        if porting and caller.member not in ("", account.member, porting.member):
            raise Refusal(Reason.NOT_PERMITTED, f"only {account.member} may change the application")
        porting = Porting(member, name, holder)
    agreed = list(dict.fromkeys(filter(None, (*porting.agreed, caller.member))))
    waiting = [each for each in (account.member, member) if each not in agreed]
    if caller.member:
        porting.agreed, clearing.membership.portings[source] = agreed, porting
        text = f"{caller.member} applies to port {source} to {name} at {member}"
        clearing.tell(waiting[0] if waiting else "", text)
        return f"the porting waits for {waiting[0] if waiting else 'the house'}"
    if waiting:
        raise Refusal(Reason.NOT_PERMITTED, f"{' and '.join(waiting)} must apply first")
    return _port(caller, account, porting)


def _port(caller: Caller, account: Account, porting: Porting) -> str:
    clearing = caller.clearing
    for member in (account.member, porting.member):
        _check_not_in_arrears(caller, member)
    gone = clearing.structure.accounts_of(account.member) if account.is_main else [account]
    closing = [each.name for each in gone]
    document = _without(caller, closing)
    if account.is_main:  # the member and its traders now clear through the new member
        members = document["members"] = dict(document["members"])
        for name, each in clearing.setup.members.items():
            if each.clearer == account.member:
                kept = {key: v for key, v in members[name].items() if key not in OF_A_CLEARER}
                members[name] = kept | {"clearer": porting.member}
    ported = max(clearing.fund_share_of(account.name), clearing.setup.fund.share_floor)  # C49
    shown = show_money(ported)
    settings = {"member": porting.member, "share": shown}
    if porting.holder:
        settings["holder"] = porting.holder
    document = with_settings(document, "accounts", porting.name, settings)
    changes.change(caller.venue, document, closing=closing)
    note_ported(clearing, porting.name, ported)
    text = (
        f"{account.name} is ported to {porting.name} at {porting.member}, with a share of {shown}"
    )
    for member in (account.member, porting.member):
        clearing.tell(member, text)
    return text


def _without(caller: Caller, accounts: list[str]) -> dict[str, Any]:
    """The venue's document less these accounts, their sub-accounts and the routes to them."""
    document = dict(caller.venue.document)
    subs = [
        s.name for s in caller.clearing.structure.sub_accounts.values() if s.account in accounts
    ]
    for section in ("accounts", "sub_accounts"):
        document[section] = {n: t for n, t in document.get(section, {}).items() if n not in subs}
    document["investors"] = {
        name: {key: v for key, v in table.items() if key != "sub_account" or v not in subs}
        for name, table in document.get("investors", {}).items()
    }
    return document


def _check_free(caller: Caller, name: str) -> None:
    """Orders name a sub-account or an investor in Account, so their names must differ."""
    structure = caller.clearing.structure
    if name in structure.sub_accounts or name in structure.investors:
        raise Refusal(Reason.DUPLICATE_ID, f"the name {name} is taken")


def _check_active(caller: Caller, member: str) -> None:
    state = caller.clearing.membership
    if member in state.leaving or member in state.resigned:
        raise Refusal(Reason.NOT_PERMITTED, f"{member} has given notice of resignation")


def _check_not_in_arrears(caller: Caller, member: str) -> None:
    clearing = caller.clearing
    if member in clearing.defaults.members or member in in_arrears(clearing):
        raise Refusal(Reason.NOT_PERMITTED, f"{member} is in arrears")
