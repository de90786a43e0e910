"""One module for each format of the books. A released one is never edited."""
