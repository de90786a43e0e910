"""What a quotation takes from the books. Nothing here writes, or reads more than one member.

`case` checks the question, and supposes its event. `todays_news` settles that without booking it,
`working` has the sums that lead to a result, and `paying_in` what a projection is to go on with.
"""
