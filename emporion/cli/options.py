"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Final

import typer

from emporion.errors import BadInput
from exchange.base.notation import DateOrder, Mark
from gateway.session.address import Address, read_address

DEFAULT_DATA: Final = Path("emporion-data")

Data = Annotated[Path, typer.Option(metavar="DIR", help="The venue's data folder.")]
VenueOption = Annotated[
    Path | None,
    typer.Option(
        "--venue",
        metavar="VENUE.toml",
        envvar="EMPORION_VENUE",
        help="The venue file, for its address, sessions and passwords. Default: the bundled one.",
    ),
]
Connect = Annotated[
    str | None,
    typer.Option(metavar="HOST:PORT", help="Where the venue listens, if not as its file says."),
]
Password = Annotated[
    str | None, typer.Option(envvar="EMPORION_PASSWORD", help="Needed if the file has only a hash.")
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The file's code page, such as cp1253.")
]
DecimalMark = Annotated[Mark | None, typer.Option(help="How to read a number such as 1,000.")]
Dates = Annotated[DateOrder | None, typer.Option(help="How to read a date such as 03/04/2027.")]


def address(text: str | None, option: str) -> Address | None:
    try:
        return None if text is None else read_address(text)
    except ValueError as error:
        raise BadInput(f"{option}: {error}") from None
