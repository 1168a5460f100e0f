"""Plans as they are carried out against real demand. `runners/simulation/` does the planning."""
