"""Exact lists and counts of small sets, by the depth-first engine in csrc/search/."""
