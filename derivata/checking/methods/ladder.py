"""The methods, cheapest first. A method that splits a claim tries the whole rung on each part."""

from derivata.checking.methods import (
    alternatives,
    as_written,
    binomials,
    boxes,
    calculus,
    cases,
    denominators,
    function_properties,
    gamma_functions,
    induction,
    integrands,
    known_bounds,
    logarithms,
    means,
    normal_form,
    positivity,
    real_arithmetic,
    residues,
    scaling,
    substitution,
    tangents,
)

_SPLITTING = (substitution, cases, residues, alternatives)
ALGEBRA = (normal_form, *_SPLITTING)
GLANCE = (normal_form, real_arithmetic)  # Quicker, where it works, than a search of the domain.
# A point at which Z3 finds the claim false is then tried before the claim is split.
HARD = (normal_form, means, positivity, as_written)
# Before the last of these gets its full effort, the others try what is hard for it.
_POLYNOMIAL = (normal_form, function_properties, means, positivity, as_written, real_arithmetic)
ARITHMETIC = (*_POLYNOMIAL, denominators, *_SPLITTING)
ANALYSIS = (
    *_POLYNOMIAL,
    binomials,
    gamma_functions,
    integrands,
    logarithms,
    scaling,
    known_bounds,
    tangents,
    *_SPLITTING,
    calculus,
    boxes,
    induction,
)
