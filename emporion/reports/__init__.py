"""Reports read from the tables of a data folder."""
