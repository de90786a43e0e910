"""Random working lives, told to the books in any order, and what each member is then due.

The model here follows one member at a time, on the rates and factors that the books declared. It
knows nothing of restating: it takes a life as it truly was, and works it out from the start.

    life       the facts of one working life
    service    when the member was at work, and what became of them each year
    pay        the pay and the money that count in a year
    partners   who the member's partner is on a day
    terms      what a valuation declared
    accounts   one member's year under each of the six rules
    rights     the years in turn, and all that fell due
    drawing    random lives, and a scheme for them
    pairing    random partners for them
    telling    when the news comes, and the mistakes in it
    office     books the news. It alone calls the product
"""
