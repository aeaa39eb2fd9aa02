"""Measurements, and the rigs that they share with the tests."""
