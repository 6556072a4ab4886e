"""Reference data: the markets, instruments and members of a venue, and their rules."""
