"""Benchmarks and generators for developers. Not shipped."""
