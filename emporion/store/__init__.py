"""The data folder: journal, snapshots, stored messages and tables."""
