"""Solving a model for many parameter values: `NAME_solve` and `NAME_sensitivities`.

dynamics (the graphs) -> solving (arguments, warnings) -> compiled (C, in vector lanes), or lsoda.
"""
