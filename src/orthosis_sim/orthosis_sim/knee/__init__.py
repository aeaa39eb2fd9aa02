"""The simulated leg and its exoskeleton."""
