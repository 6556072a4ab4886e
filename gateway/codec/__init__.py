"""FIX on the wire: framing, tags, versions and dictionaries."""
