"""Order books, matching, auctions and the phases of the day."""
