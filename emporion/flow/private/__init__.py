"""Private venues: the server's side of the test kit's `PrivateVenue`."""
