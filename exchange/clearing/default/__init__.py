"""Settlement fails, blocked members, cover trades and who bears the loss."""
