"""Bilateral instructions that have not finished (C59)."""

from msgspec import Struct


class InstructionsState(Struct):
    last_id: int = 0
