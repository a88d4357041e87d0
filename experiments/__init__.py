"""Benchmarks, checks and experiments that are too slow for the tests."""
