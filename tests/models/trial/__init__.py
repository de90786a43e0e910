"""Three years of a small scheme, month by month, with every kind of trouble that the manual names.

The random lives book all their news between valuations that come on time. Here two employers send
their own kinds of file, pensions go out every month, and valuations come months late.

    people     what truly happened to each member
    office     how the books were told, and what they sent
    reckoning  each benefit, from the truth and the declared rates alone
"""
