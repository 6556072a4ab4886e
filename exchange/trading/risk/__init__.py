"""Checks that an order must pass before it reaches a book."""
