"""The operator commands that the gateway carries out itself."""
