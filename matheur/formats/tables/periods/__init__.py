"""The calendar of a set of tables, and the days and hours that their cells name."""
