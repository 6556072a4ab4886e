"""The event loop, start-up and the standby."""
