"""The exchange with its journal: commands go in, and batches are committed."""
