"""A simulated patient and devices behind pseudo-terminals."""
