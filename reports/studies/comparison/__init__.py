"""The report of a comparison: the answer first, then the charts, then the assumptions."""
