"""The supported FIX versions."""

from enum import StrEnum
from typing import Final


class Version(StrEnum):
    FIX42 = "4.2"
    FIX44 = "4.4"
    FIX50SP2 = "5.0sp2"

    @property
    def begin_string(self) -> str:
        return "FIXT.1.1" if self is FIX50SP2 else f"FIX.{self}"

    @property
    def dictionary_names(self) -> tuple[str, str]:
        """The files that describe its session layer and its business messages."""
        business = f"{self.name}.xml"
        return "FIXT11.xml" if self is FIX50SP2 else business, business


FIX42: Final = Version.FIX42
FIX44: Final = Version.FIX44
FIX50SP2: Final = Version.FIX50SP2
SP2_APPL_VER_ID: Final = "9"
