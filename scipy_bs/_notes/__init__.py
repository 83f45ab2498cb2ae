"""What the package tells its user, worded for Python or for the shell.

To add a note:

1. Add its code and template to its group in `_notes/wording.py`. Say what happened,
   what it means for the answer, and what to do. `{count}` is a fact. `{--entry}` is an
   option, which reads `entry=` in Python. `{this|that}` is said in Python and in the
   shell.
2. Where the cause is known, make `Note("code", count=...)`. Put it in the result's
   `notes`, or pass it to `warn` if the call returns a bare number. A caution about
   every bound from a fit belongs in `_fitted/cautions.py`. If it is evidence against a
   safe life, add its clause to `DOUBTS`.
3. Add its row to docs/notes.md, and any threshold to a page of methods. A test fails if
   a code has no row, or is never used.

Programs match on codes, so a released one is never renamed. An error has no code, but
`say` words it for both readers.
"""
