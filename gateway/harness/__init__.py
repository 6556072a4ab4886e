"""Driving a venue from outside: a FIX client, private venues and scenarios."""
