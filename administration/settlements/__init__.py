"""The commands of a scheme that settles on the day: marks and settlements."""
