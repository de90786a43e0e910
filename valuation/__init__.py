"""The scheme file, the annual job, payments, and the rest of a scheme's administration."""
