"""The best code found for each benchmark ensemble, with the run file that finds it."""
