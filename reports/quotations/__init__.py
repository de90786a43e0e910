"""Quotations: what one member would get, as figures, as text and as a letter.

`quote` takes a settlement on today's news from `administration.quotations`, and for a day that is
further off an `estimate`, which runs `probes` through the engine. `sentences` chooses what is true
of the `answer`, and `text` and `letter` set it. Only `estimate` and `probes` load the engine.
"""
