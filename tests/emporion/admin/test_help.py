import pytest

from emporion.admin.commands.catalogue import DECLARED, offered_to
from emporion.console.commands import listing
from emporion_testkit import CommandRefused
from exchange.admin.groups import Group
from exchange.admin.table import CommandTable
from gateway.session.settings import Role
from tools import command_table


def grouped(answer):
    """The commands under each heading, read by the first word of each line."""
    groups = {}
    for first, second, *_ in map(str.split, answer.splitlines()):
        if first == "#":
            listed = groups.setdefault(second.removesuffix(":"), [])
        else:
            listed.append(first)
    return groups


async def test_help_lists_every_command_once_under_its_task(venue):
    answer = await (await venue.operator()).command("help")
    groups = grouped(answer)

    assert list(groups) == [group.word for group in Group]
    assert sorted(name for names in groups.values() for name in names) == sorted(DECLARED)
    assert all(f"\n{each.usage}  " in answer for each in DECLARED.values())
    assert "halt" in groups["day"]
    assert "obligations" in groups["settlement"]  # its own group, and not its table's
    assert [(each["group"], each["name"]) for each in listing()] == [
        (group, name) for group, names in groups.items() for name in names
    ]


async def test_help_takes_a_group_or_a_command(venue):
    operator = await venue.operator()

    assert grouped(await operator.command("help Configuration")) == {
        "configuration": ["set", "sessions", "add-session", "password", "reset-sequence", "reload"]
    }
    assert await operator.command("help advance") == "advance DURATION  Move a manual clock forward"
    with pytest.raises(CommandRefused, match="there is no command advanse; did you mean advance"):
        await operator.command("help advanse")


async def test_a_clearing_session_is_shown_only_its_own_commands(venue):
    house = await venue.operator("HOUSE")
    groups = grouped(await house.command("help"))

    assert {name for names in groups.values() for name in names} == set(offered_to(Role.CLEARING))
    assert groups["general"] == ["help"]
    assert "obligations" not in grouped(await house.command("help settlement"))["settlement"]
    with pytest.raises(CommandRefused, match="there is no command configuration"):
        await house.command("help configuration")


def test_no_group_hides_a_command_of_the_same_name():
    assert DECLARED.keys().isdisjoint(group.word for group in Group)


def test_a_command_cannot_be_declared_without_a_group():
    with pytest.raises(TypeError, match="ring BELL: give the command or its table a group"):
        CommandTable().command("ring BELL", "Ring a bell")


def test_the_manual_lists_every_command():
    written = command_table.PAGE.read_text(encoding="utf-8")
    assert written == command_table.page(), "run python -m tools.command_table"
