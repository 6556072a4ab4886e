"""Commands that send news to members (D102)."""

from exchange.admin.groups import Group
from exchange.admin.table import CommandTable
from exchange.base.refusal import Reason, Refusal
from exchange.model.events import Announced
from exchange.venue.venue import Venue

COMMANDS: CommandTable[Venue] = CommandTable(group=Group.GENERAL)


def announce(venue: Venue, text: str, *, symbol: str = "", member: str = "") -> str:
    """Returns the text, which is usually the command's answer too."""
    venue.events.append(Announced(venue.timeline.now, text, symbol, member))
    return text


def _text(words: tuple[str, ...]) -> str:
    if not (text := " ".join(words).strip()):
        raise Refusal(Reason.INVALID, "the text is empty")
    return text


@COMMANDS.command("news TEXT...", "Send news to all members")
def news(venue: Venue, *words: str) -> str:
    announce(venue, _text(words))
    return "sent"


@COMMANDS.command("notify MEMBER TEXT...", "Send news to one member")
def notify(venue: Venue, member: str, *words: str) -> str:
    venue.matcher.credit_line(member)
    announce(venue, _text(words), member=member)
    return "sent"
