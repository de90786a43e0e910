"""Members' statements: their figures, their words and their files.

`run` holds what a year's statements share, and `figures` gives each member's `Statement`.
`sentences` chooses what is true of it, `quoted` writes its figures as text, and `phrases` fills
those into the wording. `telling` and `tiles` make the parts of a `page` that letters share, and
`composing` a whole statement. `printing` has a `press` set pages as HTML or PDF, the latter by
`layout` where it can, and `data_files` writes the figures alone.
"""
