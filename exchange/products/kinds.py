"""The class that holds the terms of each kind of instrument."""

from typing import Final

from exchange.products.debt import Bill, Bond
from exchange.products.futures import Future, Option
from exchange.products.shares import Share
from exchange.products.terms import Kind, Terms

TERMS: Final[dict[Kind, type[Terms]]] = {
    Kind.SHARE: Share,
    Kind.WARRANT: Share,
    Kind.BOND: Bond,
    Kind.BILL: Bill,
    Kind.FUTURE: Future,
    Kind.OPTION: Option,
}
