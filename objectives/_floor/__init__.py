"""Error rates below the reach of simulation, by importance sampling (docs/floor.md)."""
