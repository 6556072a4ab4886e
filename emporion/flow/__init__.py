"""Sending a venue orders: scenarios, simulation, replay and load."""
