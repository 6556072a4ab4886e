"""Measures Emporion against a yardstick in the same run. See docs/performance.md."""
