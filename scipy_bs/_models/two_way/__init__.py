"""Models with more than one way to fail, built on the log densities and tails of parts.

A new pairing of families needs no code. To rank it by default, add it to
`TWO_WAY_CANDIDATES` in `_families/catalogue.py`. For a new way to join two parts:

1. Subclass `Pair` in `_models/two_way`; `competing.py` is the shortest. Give each
   part's log density of failure, the whole's log tail, their jets, each part's chance
   of failing in an interval, a bracket on the quantile, a sampler, the support and the
   strip of its moments. `Part` renames a part's shapes, and keeps its spread in range.
2. Name it in `FORMS` in `_families/two_way.py`, which gives it a name for `--dist` and
   a pickle. Write its `make_*` there, and export it.
3. Give it starting points in `_search/two_way_starts.py`, and its sentence in
   `_fitted/two_parts.py`.

`membership`, the verdict on thin parts, the bounds and the plots (`_plots/ways.py`)
need only what `Pair` declares.
"""
