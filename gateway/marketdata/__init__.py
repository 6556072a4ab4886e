"""Market data over FIX: reference data, books, trades, statistics, status and news."""
