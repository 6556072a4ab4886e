"""Translation between FIX messages and the exchange's records."""
