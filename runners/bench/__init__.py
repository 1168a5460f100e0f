"""`matheur bench`: many solves, one row each, and what they show."""
