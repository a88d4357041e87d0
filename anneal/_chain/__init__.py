"""One annealing chain, the budget that stops it, and the error rates that steer it."""
