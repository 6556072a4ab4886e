"""The trading day: its phases, halts and closing prices."""
