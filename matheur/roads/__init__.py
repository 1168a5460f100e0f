"""Real roads, from an OSRM server that the user names."""
