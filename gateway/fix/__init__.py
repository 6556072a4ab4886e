"""FIX: the wire, the sessions, and translation to and from the exchange."""
