"""The rules of the venue: deterministic, with no I/O. Enter through `exchange.core`."""
