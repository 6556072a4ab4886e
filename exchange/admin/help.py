"""The text that `help` answers with."""

from collections.abc import Iterable

from exchange.admin.groups import Group
from exchange.admin.table import Declared, look_up


def by_group(commands: Iterable[Declared]) -> dict[Group, list[Declared]]:
    """A group with none of these commands is left out."""
    groups: dict[Group, list[Declared]] = {group: [] for group in Group}
    for declared in commands:
        groups[declared.group].append(declared)
    return {group: listed for group, listed in groups.items() if listed}


def help_text(offered: dict[str, Declared], topic: str | None) -> str:
    """Every group, or the group or the command that `topic` names.

    Programs read the first word of each line, so no line is blank, and a heading starts with #.
    """
    sections = {
        group.word: f"# {group.word}: {group.value}\n{_lines(listed)}"
        for group, listed in by_group(offered.values()).items()
    }
    if not topic:
        return "\n".join(sections.values())
    return sections.get(topic.lower()) or _lines([look_up(topic, offered)])


def _lines(commands: list[Declared]) -> str:
    width = max(len(declared.usage) for declared in commands)
    return "\n".join(f"{declared.usage:{width}}  {declared.help}" for declared in commands)
