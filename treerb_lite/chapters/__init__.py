"""A folder for each chapter: its `figures`, `labs` and `checkers`, and what it computes for them.

A chapter may import from earlier ones. `checking` is what all checkers share.
"""
