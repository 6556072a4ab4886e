"""Write the table of operator commands in docs/operating/commands.md from the code."""

import re
from pathlib import Path

from emporion.admin.commands.catalogue import DECLARED

PAGE = Path(__file__).parent.parent / "docs/operating/commands.md"
HEAD = "| Command | Does |\n|---|---|\n"


def table() -> str:
    rows = ((f"`{each.usage}`", each.help) for each in DECLARED.values())
    lines = (" | ".join(cell.replace("|", "\\|") for cell in row) for row in rows)
    return HEAD + "".join(f"| {line} |\n" for line in lines)


def main() -> None:
    old = re.escape(HEAD) + r"(\|.*\n)*"
    PAGE.write_text(re.sub(old, lambda _: table(), PAGE.read_text(), count=1))


if __name__ == "__main__":
    main()
