"""The journal's second home: a replicated NATS JetStream stream. It needs the nats extra."""
