"""Vehicle routing in one period: VRPLIB instances and solutions, and split-delivery files."""
