"""The world around the exchange: FIX, storage, files and the command line."""
