"""The clearing house's commands."""
