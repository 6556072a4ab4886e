"""Loading the files that describe a venue."""
