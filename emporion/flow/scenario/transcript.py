"""Prints each line of a scenario as it is played, with the message that matched it."""

from rich.console import Console
from rich.text import Text

from emporion.flow.scenario import lines as said
from emporion_testkit import Received
from gateway.codec import tags
from gateway.codec.glossary import glossary
from gateway.codec.wire import printable

_COLOURS = {"fill": "green", "trade": "green", "refused": "red", "halted": "yellow"}


class Transcript:
    def __init__(self, console: Console) -> None:
        self._print = console.print

    def played(self, line: said.Line, matched: Received | None) -> None:
        meaning = line.meaning
        if isinstance(meaning, said.Heading):
            self._print(Text(f"\n{meaning.text}", style="bold"))
        elif isinstance(meaning, said.Action):
            self._print(Text(f"  {line.text}"))
        elif matched is not None:
            story = f"      {meaning.session} gets {printable(_story(matched))}"
            self._print(Text(story, style=_COLOURS.get(matched.kind, "dim")))
        elif not isinstance(meaning, said.Obligations):
            self._print(Text(f"      {line.text}", style="dim"))


def _story(message: Received) -> str:
    kind, get = message.kind, message.get
    words = [kind, get(tags.CL_ORD_ID) if kind != "trade" else None]
    if kind in ("halted", "resumed", "trade"):
        words.append(get(tags.SYMBOL))
    if kind in ("fill", "trade"):
        words.append(f"{message[tags.LAST_QTY]} @ {message[tags.LAST_PX]}")
    if kind == "fill":
        words.append(f"({message[tags.LEAVES_QTY]} left)")
    if kind == "phase":
        status = glossary().meanings[tags.TRAD_SES_STATUS].get(message[tags.TRAD_SES_STATUS])
        words.append(get(tags.TRADING_SESSION_SUB_ID) or status)
    told = " ".join(filter(None, words))
    return f"{told}: {text}" if (text := get(tags.TEXT)) else told
