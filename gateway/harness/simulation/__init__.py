"""Re-exports of `emporion.flow.simulation`."""
