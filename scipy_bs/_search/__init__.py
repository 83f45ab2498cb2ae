"""The global maximum: starting points, kinks, limits and the threshold.

1. `screening` refuses data whose likelihood has no maximum.
2. A scan ranks a grid of shapes and scales on a pseudo-sample, in which every row
   counts as a failure. Its best nodes are the starts.
3. `maximise` runs Newton's method from all starts of all samples at once. Each step
   stays within a trust radius, and an active set holds the coordinates that press on a
   bound. This is a multistart with pruning: a start is dropped once it cannot reach the
   best, or is converging on the same maximum as a better one.
4. Two reparametrisations straighten the path: towards the normal limit, and along the
   curved ridge of a beta-G family, on which the shares failed by two of the data's
   times stay put.
5. A kernel with a kink gives a likelihood that is smooth only on or between
   observations. `kinks` searches those cells around the leaders. It does the same at
   censoring times, where the end of a support stalls on one.
6. For incomplete data, the first starts take only a few steps, unless there is
   truncation. More starts then come from a scan on values imputed by the best of them,
   and others are scattered over the whole range. `economy` leaves those out when many
   timed failures fit well already, and condenses a large sample by Gauss rules. The
   leaders are then polished on the whole sample.
7. A flat maximum moves to a proper limit that is as likely, and
   `_estimators/verdict.py` says if the fit is at a boundary or not identifiable. With
   right truncation, it finds the latter by moving each parameter and maximising again.
   With no timed failure, it also counts the inspections, each of which can settle one
   parameter.

With a limit that varies by unit, the lives at one stress are a two-part family,
`limited` or `random_limit`. The design drives its extra shapes row by row, and brings
its own starts.

Any other regression starts from least squares, and scans its residuals as a plain
sample. Unless its likelihood is concave, it starts again from planes through random
rows. A long one tries those starts on a subsample that keeps its rare levels.

Two callers need less. With a pruning threshold, a brief search on condensed data comes
first, and ends the matter if it falls short. With the `truth` of a simulation, the
search starts from that and from a few nodes of the scan.

The classical family has a `Shortcut`: one scalar equation for a complete sample, and a
bare Newton iteration for right censoring and linear regressions. It hands any doubtful
case to the search, and property tests hold the two equal.
"""
