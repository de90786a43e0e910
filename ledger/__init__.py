"""The books: schema, the one write path, queries, the member register and users' files."""
