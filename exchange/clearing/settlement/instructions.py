"""Matching and settling bilateral instructions (C59)."""

from exchange.clearing.books import Books


def run_instructions(books: Books, *, with_cash: bool) -> None:
    """Before and after each cycle."""


def end_instructions(books: Books) -> None:
    """After the day's last cycle: cancel what has failed, and sweep transit accounts."""
