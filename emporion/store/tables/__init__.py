"""The tables that users query, kept in step with the exchange."""
