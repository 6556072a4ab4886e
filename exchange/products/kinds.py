"""The class that holds the terms of each kind of instrument."""

from typing import Final

from exchange.products.terms import Kind, Terms

TERMS: Final[dict[Kind, type[Terms]]] = dict.fromkeys(Kind, Terms)
