"""Markers for rviz, and the therapist's console."""
