"""A handler for each family of messages, the router, and the publisher of events."""
