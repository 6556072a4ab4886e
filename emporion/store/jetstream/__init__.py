"""The journal in a replicated NATS JetStream stream. It needs the nats extra."""
