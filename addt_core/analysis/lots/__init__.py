"""Lots: whether they differ, and the study that stands for each one if they do.

`differences` compares the lots on a curve that belongs to no model. `borrowing` then moves every
reading to one lot's start and speed, which gives an ordinary study. Any model can fit that, with
the shape, the scatter and the activation energy of all the lots, and `uncertainty` adds what is
not known of the lot itself.
"""
