"""Trades agreed outside the book, and cancelling or correcting a trade."""
