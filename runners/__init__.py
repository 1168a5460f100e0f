"""What spends time and cores: solving, workers, signals and the command line."""
