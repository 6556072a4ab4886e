"""What a QuickFIX XML dictionary says about fields and messages."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

from gateway.codec.specs import FIX_SPECS
from gateway.codec.versions import Version


@dataclass(frozen=True, slots=True)
class Dictionary:
    version: str  # such as "4.4"
    data_tags: frozenset[str]
    envelope: frozenset[str]  # the header and trailer
    messages: dict[str, frozenset[str]]  # each message type's tags, those in groups included

    def check_for(self, version: Version) -> None:
        if not version.startswith(self.version):
            raise ValueError(f"it describes FIX {self.version}, and the session speaks {version}")


@cache
def load_dictionary(path: Path) -> Dictionary:
    """Raises ValueError with the cause."""
    try:
        root = ElementTree.parse(path).getroot()
        declared = root.findall("fields/field")
        tag_of = {field.attrib["name"]: field.attrib["number"] for field in declared}
        parts = {part.attrib["name"]: part for part in root.findall("components/component")}

        @cache
        def tags_in(node: ElementTree.Element) -> frozenset[str]:
            found: set[str] = set()
            for child in node:
                name = child.attrib["name"]
                is_part = child.tag == "component"
                found |= tags_in(parts[name]) if is_part else {tag_of[name], *tags_in(child)}
            return frozenset(found)

        return Dictionary(
            version=f"{root.attrib['major']}.{root.attrib['minor']}",
            data_tags=frozenset(f.attrib["number"] for f in declared if f.get("type") == "DATA"),
            envelope=frozenset[str]().union(
                *map(tags_in, root.findall("header") + root.findall("trailer"))
            ),
            messages={m.attrib["msgtype"]: tags_in(m) for m in root.findall("messages/message")},
        )
    except OSError as error:
        raise ValueError(error.strerror) from None
    except (ElementTree.ParseError, RecursionError) as error:
        raise ValueError(f"this is not a usable XML dictionary: {error}") from None
    except KeyError as error:
        raise ValueError(f"this is not a QuickFIX dictionary: {error} is missing") from None


def our_paths(version: Version) -> tuple[Path, Path]:
    session, business = version.dictionary_names
    return FIX_SPECS / session, FIX_SPECS / business
