"""The functions behind `anneal.plots`. matplotlib is imported on first use."""
