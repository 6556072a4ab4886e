"""The running venue: messages in, one commit, messages out."""
