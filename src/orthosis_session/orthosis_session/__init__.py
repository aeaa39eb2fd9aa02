"""Recording and offline replay of sessions."""
