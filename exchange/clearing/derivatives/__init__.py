"""Futures and options in the clearing house."""
