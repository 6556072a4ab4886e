"""The parts of the exchange, wired together."""
