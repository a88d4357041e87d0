"""The loop of a run or a study, with the opening of its archive and its final check."""
