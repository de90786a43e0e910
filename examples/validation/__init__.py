"""Recomputes the papers' published figures through `import cdc`. Run `make validation`."""
