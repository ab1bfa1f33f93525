"""Figures of formulas and models. Every number in them comes from generated code.

plot: what is asked for, and which kind of figure that is. The other modules each draw some kinds.
"""
