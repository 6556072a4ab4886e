"""Operator commands, declared once for FIX, the command line and scenarios."""
