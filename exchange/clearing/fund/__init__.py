"""The clearing fund, and the guarantee fund that a venue may choose in its place."""
