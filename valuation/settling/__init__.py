"""Settling members on their own day: a valuation of a few of them, on the last one's terms.

A settlement is worked out afresh from the last valuation and the news, whenever either changes.
Only its `interim` terms are kept from when it was first made. `days` does that work, `posting`
books its difference from what is booked, and `rest_of_year` hands what is left to the valuation,
with what `new_pensions` says of those that began.
"""
