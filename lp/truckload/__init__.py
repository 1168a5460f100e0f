"""Full-truckload planning."""
