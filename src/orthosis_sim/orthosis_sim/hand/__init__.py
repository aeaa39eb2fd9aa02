"""The simulated hand and its exoskeleton."""
