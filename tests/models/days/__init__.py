"""A scheme that settles on the day, worked out from its opening under each of the six rules.

Amounts are in cents. Time is in years from the last valuation.

    case       the members, their events, the marks and the returns
    prices     what a pension costs between two birthdays
    stretch    a part of a member's year, as a rule is told of it
    capital    the four rules under which members save capital
    pensions   the two under which they hold a pension
    history    the years in turn, and all that is due by a day
"""
