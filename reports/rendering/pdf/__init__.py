"""Writing PDF/A directly, for text in which each letter simply follows the one before.

`fonts` measures it, `blocks` lays it out, and `assembling` makes the file, on `stationery`.
"""
