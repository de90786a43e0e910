"""The keys of a scheme file, and their values, as people read them."""
