"""FIX sessions: the acceptor, logon, resends and TLS."""
