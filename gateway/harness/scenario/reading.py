"""Reads a scenario file whole, so that a fault is found before anything is sent."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Final, get_args

from exchange.operator.table import look_up, split_line
from exchange.refusal import Refusal
from exchange.setup import values
from exchange.setup.reading import suggestion
from gateway.errors import BadInput
from gateway.fix.versions import Version
from gateway.fix.wire import SOH
from gateway.harness.private import overlaid, plan_venue
from gateway.harness.scenario import phrases
from gateway.harness.scenario.lines import (
    Action,
    Book,
    Check,
    Command,
    Gets,
    Heading,
    Line,
    Link,
    Move,
    Obligations,
    Scenario,
)
from gateway.server.commands.catalogue import DECLARED
from gateway.venue.file import VenueFile
from gateway.venue.sessions import Role
from gateway.venue.text import read_text
from gateway.venue.toml import parse_toml

_COMMENT: Final = re.compile(r'("[^"]*")|(?:^|\s)#.*')
_PREAMBLE: Final = re.compile(r"(venue|set)\s+(.*)", re.IGNORECASE)
_GUARD: Final = re.compile(r"\[([^\]]*)\]\s*(.*)")
_BOOK: Final = re.compile(r"book\s+(\S+?)\s*:(.*)", re.IGNORECASE)
_OBLIGATIONS: Final = re.compile(r"obligations\s*:(.*)", re.IGNORECASE)
_GETS: Final = re.compile(r"(\S+)\s+gets\b(.*)", re.IGNORECASE)
_SAYS: Final = re.compile(r"(\S+?)\s*:(?:\s+|$|(?=[a-zA-Z]))(.*)")
_AT: Final = re.compile(r'("[^"]*")|(?:(?<=\s)@|@(?=\s))')
_LINKS: Final = get_args(Move)


def read_scenario(
    path: Path, venue: Path | None = None, fix: Version | None = None, *, private: bool = True
) -> Scenario:
    """`venue` is for a scenario that names none. `fix` puts its members on one FIX version."""
    settings: dict[str, Any] = {}
    body: list[tuple[int, str]] = []
    file = None
    for number, text in _logical_lines(read_text(path)):
        if not (match := _PREAMBLE.fullmatch(text)):
            body.append((number, text))
            continue
        with _at(path, number):
            if any(not each.startswith("==") for _, each in body):
                raise ValueError(f"{match[1]} lines come before the first step")
            if match[1].lower() == "venue":
                venue = path.parent / match[2].strip('"')
            elif not private:
                raise ValueError("a set line cannot change a running venue; leave out --connect")
            else:
                settings = overlaid(settings, parse_toml(match[2]))
        file = number
    with _at(path, file or 1):
        planned = plan_venue(venue, settings)[0]
        if fix is not None:
            settings = overlaid(settings, _on_version(planned, fix))
            planned = plan_venue(venue, settings)[0]
    reader = _Reader(planned)
    lines = []
    for number, text in body:
        with _at(path, number):
            lines.append(reader.line(number, text))
    if all(isinstance(line.meaning, Heading) for line in lines):
        raise BadInput(f"{path}:1: the scenario has no steps")
    return Scenario(path, venue, settings, planned, lines)


def _on_version(file: VenueFile, fix: Version) -> dict[str, Any]:
    members = [s for s in file.sessions.values() if s.role in (Role.TRADER, Role.DROP_COPY)]
    return {"sessions": {session.name: {"fix": str(fix)} for session in members}}


@contextmanager
def _at(path: Path, number: int) -> Iterator[None]:
    try:
        yield
    except (ValueError, BadInput) as error:
        raise BadInput(f"{path}:{number}: {error}") from None
    except Refusal as refusal:
        raise BadInput(f"{path}:{number}: {refusal.facts}") from None


def _logical_lines(text: str) -> list[tuple[int, str]]:
    """Without comments. A line that ends in a comma or a colon goes on in the next."""
    lines: list[tuple[int, str]] = []
    for number, raw in enumerate(text.split("\n"), 1):
        line = _COMMENT.sub(lambda match: match[1] or "", raw.replace("\u00a0", " ")).strip()
        if line and lines and lines[-1][1].endswith((",", ":")) and lines[-1][1][:2] != "==":
            lines[-1] = (lines[-1][0], f"{lines[-1][1]} {line}")
        elif line:
            lines.append((number, line))
    return lines


def _words(text: str) -> list[str]:
    return list(split_line(_AT.sub(lambda match: match[1] or " @ ", text))) if text.strip() else []


class _Reader:
    def __init__(self, venue: VenueFile) -> None:
        self._venue = venue
        self._captured: set[str] = set()

    def line(self, number: int, text: str) -> Line:
        if text.startswith("=="):
            return Line(number, text, Heading(text.strip("= ")), frozenset(Version))
        if SOH in text:
            raise ValueError("a line cannot hold the SOH character; part fields with spaces")
        versions, rest = frozenset(Version), text
        if guard := _GUARD.fullmatch(text):
            versions = frozenset(map(values.one_of(Version), guard[1].replace(",", " ").split()))
            rest = guard[2]
        for name in phrases.VARIABLE.findall(rest):
            if name not in self._captured:
                raise ValueError(f"${name} has no value yet; capture one with Field=?{name}")
        meaning = self._meaning(rest)
        if isinstance(meaning, Gets):
            self._captured |= {name for _, name in meaning.captures}
        return Line(number, text, meaning, versions)

    def _meaning(self, text: str) -> Action | Check:
        if match := _BOOK.fullmatch(text):
            return Book(self._operator(), match[1], phrases.levels(match[2]))
        if match := _OBLIGATIONS.fullmatch(text):
            return Obligations(self._operator(), phrases.dues(match[1]))
        if match := _GETS.fullmatch(text):
            return phrases.gets(self._session(match[1].rstrip(":")), _words(match[2]))
        if match := _SAYS.fullmatch(text):
            return self._action(self._session(match[1]), match[2])
        if (first := (text.split() or [""])[0]) in self._venue.sessions:
            raise ValueError(f"write {first}: before an action, or {first} gets before a check")
        return self._command(self._operator(), text)

    def _action(self, session: str, text: str) -> Action:
        words = _words(text)
        verb = words[0].lower() if words else ""
        for move in _LINKS:
            if move == " ".join(words).lower():
                return Link(session, move)
        if verb == "send":
            return phrases.send(session, words[1:])
        is_member = self._venue.sessions[session].role in (Role.TRADER, Role.DROP_COPY)
        if verb in ("buy", "sell") or (is_member and verb in phrases.ORDER_VERBS):
            return phrases.order(session, words)
        if is_member and verb not in DECLARED:
            hint = suggestion(verb, [*phrases.ORDER_VERBS, "send", *_LINKS])
            raise ValueError(f"{session} cannot {verb or 'do nothing'}{hint}")
        return self._command(session, text)

    def _command(self, session: str, text: str) -> Command:
        name, *arguments = split_line(text)
        declared = look_up(name, DECLARED)
        if not phrases.VARIABLE.search(text):
            declared.arguments(arguments)
        return Command(session, text)

    def _session(self, name: str) -> str:
        if name not in (known := self._venue.sessions):
            raise ValueError(f"the venue has no session {name}{suggestion(name, known)}")
        return name

    def _operator(self) -> str:
        for name, session in self._venue.sessions.items():
            if session.role is Role.OPERATOR:
                return name
        raise ValueError("this line needs an operator session, and the venue has none")
