"""A second, simple calculation of every rule, to hold the books against.

The models keep no books. They hold the news that stands, and work every year out from the opening.
They are plain Python, and only `run` and the two offices call the product. Amounts are in cents.

    scheme       the members, the calendar and the terms
    news         what an administrator is told
    late_news    what becomes of news that comes after its year was valued
    history      the years in turn, and all that is the same under every rule
    year         what a rule is told of a year, and what it answers
    annuities    the price of a pension
    joint_lives  the price of a partner's pension
    (six rules)  one file for each rule's opening and year
    sample       the small scheme on which the random run is made
    run          the random run, made on the books and on a model side by side
    worked_case  writes tests/cases/sustainable-increase
    lives        random working lives, a member at a time, with news in any order
    days         a scheme that settles on the day, under all six rules
    trial        three years of two employers' files, month by month, with all the manual's troubles
"""
