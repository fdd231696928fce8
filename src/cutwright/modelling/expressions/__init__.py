"""Variables, array expressions and constraints, and the `Statement` that they come to.

`Expression` is what users hold. It adds lazily, in `parts`; all other arithmetic is done on a
`Grid`, which is labelled `axes` over `Cells`, a flat array of polynomials.
"""
