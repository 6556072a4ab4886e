"""One instrument's order book, stop orders, price bands and state."""
