"""Causal filters, envelopes, signal quality and normalisation of EMG."""
