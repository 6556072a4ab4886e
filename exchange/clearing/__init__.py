"""The clearing house. It learns of the market only through drop-copy records."""
