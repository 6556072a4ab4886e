"""Operators' sessions, and the commands that the server carries out itself."""
