"""The Hill muscle model."""
