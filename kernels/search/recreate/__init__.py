"""Giving the removed sites their visits and quantities again."""
