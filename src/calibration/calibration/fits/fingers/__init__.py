"""Fitting the hand's decoders."""
