"""Countersigning: commands that wait as proposals until a second person approves them."""
