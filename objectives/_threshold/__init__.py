"""Decoding thresholds of ensembles."""
