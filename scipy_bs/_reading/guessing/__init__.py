"""What the columns hold where no option says, and the readings to offer.

A new word for a column's job or a unit needs only an entry in `_reading/words.py`, and
one for a state in `_data/states.py`. For a new kind of evidence:

1. Write a function from a `Survey` and an unused `Column` to a `Finding` or `None`, in
   `unused_status.py`, `unused_counts.py` or `unused_times.py`. The finding holds the
   evidence in words, and the options that would use the column. It is `sure` only if
   the evidence supports its one choice, for then the command may be offered.
2. Give it a `Force`. `SILENT` only keeps an offer from ignoring the column, `WARN`
   gives a note, `ASK` stops unless `--column` is named, and `STOP` always stops.
3. Put it in `_RULES` in `unused.py`. The first rule to find anything decides, so the
   order matters.
4. Add to `tests/reading/test_field_tables.py` a table that it must catch, and a like
   one that it must leave alone.

A rule for which column holds the lives goes in `_RULES` in `roles.py`, and returns an
`AmbiguousInput` or `None`.
"""
