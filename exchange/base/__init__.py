"""What every rule builds on: units, refusals, time, ticks and reading settings."""
