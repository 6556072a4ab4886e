"""The clearing house run by itself, on trades from files."""
