"""The `cdc` command: each module parses, calls `cdc`, and prints."""
