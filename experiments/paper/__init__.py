"""The tables, experiments and figures of arXiv cs/0609046, redone. See docs/paper.md."""
