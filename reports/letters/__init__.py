"""Letters to members, made of the parts of a statement.

The `notice` of an adjustment goes by a valuation. The others go by today's books: `exits` finds
who has retired, transferred or died, `cases` gathers what each one is owed, and `composing` words
it.
"""
