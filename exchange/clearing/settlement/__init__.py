"""Delivery against payment, at the embedded depository."""
