"""Playing a file of orders against a venue."""
