"""What a quotation takes from the books. Nothing here writes, or reads more than one household.

`case` supposes the event of a `question` for a member and their `household`, unless it is among the
`refusals`. `todays_news` settles that without booking it, `working` has the sums that lead to a
result, and `paying_in` what a projection is to go on with.
"""
