"""Measures Emporion against a yardstick in the same run. See docs/internals/performance.md."""
