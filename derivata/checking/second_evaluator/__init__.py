"""A second, numerical look at each proof and refutation, which shares none of SymPy's rewriting.

from_syntax, from_sympy, written: a claim -> terms. functions, calculus, evaluation: terms ->
numbers. points: where to try a proof. objections: the comparison with the verdict.
"""
