"""Checking, entering, amending and cancelling orders."""
