"""Trading through crashes and broken connections, audited from the members' side."""
