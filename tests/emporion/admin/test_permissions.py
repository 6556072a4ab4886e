"""Every role against every message type and command. What is allowed is written out here."""

import pytest

from emporion.admin.commands.catalogue import DECLARED
from emporion_testkit import CommandRefused
from gateway.codec import tags
from gateway.codec.codes import SESSION_TYPES, MsgType
from gateway.codec.glossary import glossary
from gateway.session.settings import Role
from tests.support.console_api import WITH_CONSOLE, sign_in, visiting

SESSIONS = {"trader": "M1", "drop-copy": "M1COPY", "clearing": "HOUSE", "operator": "OPS"}
MESSAGES = {
    "trader": "D F G H q AF S Z R AE V x c e g",
    "drop-copy": "",
    "clearing": "AD AN BB AY U1",
    "operator": "h f U1 V x c e g",
}
FOR_MEMBERS = """
    help holdings margin give-limit concentration deposit withdraw move-collateral collateral
    use-collateral return-collateral open-account open-sub-account close-account port-account
    clearing-members clear-for resign give-up give-ups take-up decline-give-up positions
    set-investor set-fees split-position merge-positions hand-over take-back name-account
    cancel-naming pay-out balances settle-block drop-block instruct amend-instruction
    hold-instruction release-instruction cancel-instruction instructions fill-transit
    contest-fine fails defaults fund fund-pay fund-leave exercise opt-out physical declarations
"""
FOR_THE_HOUSE = """
    risk; extra-risk M1 5%; watch AAA; unwatch AAA; suspend-clearing 2027-03-05; resume-clearing;
    pay-in M1 5; settle; day-end; buy-in M1 AAA 10; sell-out M1 AAA; compensate M1 AAA;
    close-out M1; waterfall M1; insolvent M1; solvent M1; return-assets M1; sanction M1 reprimand;
    lift-sanction M1; fine M1 500 1; decide-fine 1 5; fund-size; fund-call 5; fund-income 5;
    fund-cost 5; fund-guarantee M1 5; fund-recover M1; cut-position M1 AAA 0
"""
HOUSE_LINES = [line.strip() for line in FOR_THE_HOUSE.split(";")]
CLEARING = {*FOR_MEMBERS.split(), *(line.split()[0] for line in HOUSE_LINES)}


async def test_each_role_may_send_only_its_own_messages(venue):
    assert set(SESSIONS) == set(Role)
    ours = {code for name, code in vars(MsgType).items() if name.isupper()}
    kinds = (ours | set(glossary().meanings[tags.MSG_TYPE])) - SESSION_TYPES - {"j"}
    taken = set(" ".join(MESSAGES.values()).split())
    assert kinds > taken
    for role, name in SESSIONS.items():
        client, barred, unknown = await venue.client(name), set(), set()
        for kind in sorted(kinds):
            client.connection.send(kind, "")
        for answer in await client.drain():
            text = answer.get(58) or ""
            if text.startswith(f"NOT_PERMITTED: the {role} role may not send"):
                barred.add(answer[372])
            elif text.startswith("UNSUPPORTED: the venue does not take"):
                unknown.add(answer[372])
        assert barred == taken - set(MESSAGES[role].split()), role
        assert unknown == kinds - taken, role


async def test_each_role_may_give_only_its_own_commands(start_venue):
    venue = start_venue('sessions.CLEAR1 = { role = "clearing", member = "M1" }')
    assert set(DECLARED) > CLEARING
    allowed = {"M1": set(), "M1COPY": set(), "HOUSE": CLEARING, "CLEAR1": CLEARING}
    for name, expected in (allowed | {"OPS": set(DECLARED)}).items():
        client, reached = await venue.operator(name), set()
        for command in DECLARED:
            try:
                await client.command(command)
            except CommandRefused as refusal:
                if "may not send 35=U1" in str(refusal) or "not a clearing command" in str(refusal):
                    continue
            reached.add(command)
        assert reached == expected, name


async def test_a_clearing_member_may_not_act_as_the_house(start_venue):
    venue = start_venue('sessions.CLEAR1 = { role = "clearing", member = "M1" }')
    member = await venue.operator("CLEAR1")
    answers = {}
    for line in HOUSE_LINES:
        with pytest.raises(CommandRefused) as refusal:
            await member.command(line)
        answers[line] = str(refusal.value)
    assert {k: v for k, v in answers.items() if "only the clearing house" not in v} == {}


async def test_only_an_operator_may_sign_in_to_the_console(start_venue):
    venue = start_venue(WITH_CONSOLE)
    async with visiting(venue.console_url) as web:
        for role, name in SESSIONS.items():
            response = await sign_in(web, name, venue.login(name).password)
            assert response.status == (200 if role == "operator" else 401), role
