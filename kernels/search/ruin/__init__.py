"""Choosing sites, and taking them out of their routes."""
