"""FIX, and nothing else. `gateway.ports` lists what it needs from the application."""
