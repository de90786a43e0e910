"""Statements and reports: their content, charts and templates."""
