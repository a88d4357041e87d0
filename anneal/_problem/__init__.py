"""What a run is to solve: its start, its constraints and its objective, from its settings."""
