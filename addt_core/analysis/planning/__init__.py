"""Trying a test before it is run, or the rest of one, by simulating it and analysing each result.

`plans` says what is aged and read, `notation` writes that as text, and `courses` joins it to any
readings so far. A `basis` is what plans are tried against: the `truths` of a fitted study, or of
planning `values`. `trials` runs `one_test` after another, `outlook` says what they show, and
`suggestion` looks among `candidates` for a better allocation.
"""
