"""Truckload planning."""
