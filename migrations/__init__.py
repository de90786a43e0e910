"""Alembic revisions. They alone create and change the schema."""
