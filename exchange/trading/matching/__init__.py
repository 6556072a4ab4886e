"""Making trades, in continuous trading and in auctions."""
