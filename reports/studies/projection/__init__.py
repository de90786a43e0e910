"""The report of a projection: its `findings`, and the `document` that they head."""
