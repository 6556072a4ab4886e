"""Fails, blocking, cover trades and who bears the loss."""
