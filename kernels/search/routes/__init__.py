"""Routes and vehicles' days: their links, loads, clocks and costs."""
