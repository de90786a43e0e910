"""A scheme that is run month by month with everything on: for one year, and for eleven."""
