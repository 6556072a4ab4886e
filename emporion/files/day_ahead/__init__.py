"""Day-ahead prices as ENTSO-E, Nord Pool and HEnEx publish them, or as a plain list."""
