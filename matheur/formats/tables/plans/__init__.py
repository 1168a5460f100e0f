"""From tables to a plan, and back."""
