"""Partners, and the pensions that pass to them.

`partners` says who each member's is on a day, for prices. `successions` finds the deaths that start
a survivor's pension. `year_end` hands it over at a valuation, and `valuation.settling` on the day.
`on_record` has what statements and quotations tell members of it.
"""
