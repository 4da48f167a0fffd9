"""Trying a test before it is run, by simulating it and analysing each simulated test.

`plans` says what is aged and read, and `notation` writes that as text. A `basis` is what plans are
tried against: a fitted study, or planning `values`. `trials` runs the simulated tests, `outlook`
says what they show, and `suggestion` looks among `candidates` for a better allocation.
"""
