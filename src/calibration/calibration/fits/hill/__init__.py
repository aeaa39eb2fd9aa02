"""Fitting the Hill model."""
