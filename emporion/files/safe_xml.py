"""Parses XML with no DOCTYPE, and so with no entities to expand and no other files to fetch."""

from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

from emporion.errors import BadInput


@dataclass(slots=True)
class Element:
    name: str  # without its namespace
    line: int
    attributes: dict[str, str]
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def all(self, name: str) -> list["Element"]:
        return [each for each in self.children if each.name == name]

    def get(self, name: str) -> str:
        """The text of the first child with this name."""
        return next((each.text.strip() for each in self.children if each.name == name), "")


def local_name(name: str) -> str:
    return name.rpartition(":")[2]


def run_parser(parser: expat.XMLParserType, place: str, raw: bytes | str) -> None:
    """Feed a whole document to a parser that has its handlers. Raises BadInput."""

    def refuse(*_: object) -> NoReturn:
        raise BadInput(f"{place}:{parser.CurrentLineNumber}: XML with a DOCTYPE is not read")

    parser.StartDoctypeDeclHandler = refuse
    parser.buffer_text = True
    try:
        parser.Parse(raw, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise BadInput(f"{place}:{error.lineno}: this is not valid XML: {cause}") from None
    except (LookupError, ValueError) as error:
        raise BadInput(f"{place}:1: this is not valid XML: {error}") from None


def parse_xml(place: str, raw: bytes | str) -> Element:
    parser, open_elements = expat.ParserCreate(), [Element("", 0, {})]

    def start(name: str, attributes: dict[str, str]) -> None:
        named = {local_name(key): value for key, value in attributes.items()}
        element = Element(local_name(name), parser.CurrentLineNumber, named)
        open_elements[-1].children.append(element)
        open_elements.append(element)

    def add_text(text: str) -> None:
        if not open_elements[-1].children:
            open_elements[-1].text += text

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_elements.pop()
    parser.CharacterDataHandler = add_text
    run_parser(parser, place, raw)
    return open_elements[0].children[0]
