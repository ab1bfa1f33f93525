"""A C file with each model in the form that deSolve calls without going through R."""

from collections.abc import Sequence

from derivata.codegen.c.printer import RESERVED, CPrinter, comment
from derivata.codegen.compilation import Program
from derivata.codegen.description import MARKER, Described
from derivata.codegen.graph import in_order
from derivata.codegen.names import Signature, identifiers
from derivata.codegen.templates import render
from derivata.errors import InputError

_ARGUMENTS = ("neq", "time", "ml", "mu", "nrowpd", "yout", "ip")


def files(stem: str, about: Sequence[str], functions: Sequence[Described]) -> dict[str, str]:
    """Return the text of STEM_desolve.c."""
    by_name = {each.program.routine.name: each for each in functions}
    sides = [each for each in functions if each.program.routine.kind == "rhs"]
    if not sides:
        raise InputError(f"the target desolve needs a model, and {stem} has none that it can write")
    names = identifiers([each.program.routine.source.name for each in sides], ())
    models = [
        _model(name, side, by_name.get(side.program.routine.jacobian().name))
        for name, side in zip(names, sides, strict=True)
    ]
    usage = (
        f"Compile this file with R CMD SHLIB, and load it with dyn.load. Then call deSolve::ode "
        f'with func = "NAME_derivs", jacfunc = "NAME_jac", initfunc = "NAME_init" and dllname = '
        f'"{stem}_desolve". A map takes method = "iteration". deSolve passes `parms` and the state '
        "by position, whatever their names."
    )
    roots = (
        root for each in functions if each.program.routine.states for root in each.program.outputs
    )
    text = render(
        "desolve/source.c.j2",
        marker=MARKER,
        about=comment([*about, "", usage]),
        helpers=CPrinter.helpers(roots),
        models=models,
    )
    return {f"{stem}_desolve.c": text}


def _model(name: str, side: Described, jacobian: Described | None) -> dict[str, object]:
    store = f"{name}_parameters"
    signature = Signature.of(side.program.routine, {*RESERVED, store})
    taken = {*signature.inputs, signature.state, signature.out}
    own = dict(zip(_ARGUMENTS, identifiers(_ARGUMENTS, taken), strict=True))
    size = len(signature.states)
    places = [
        f"{row} + {column} * *{own['nrowpd']}" for row in range(size) for column in range(size)
    ]

    def body(program: Program, targets: Sequence[object]) -> list[str]:
        sources = [f"*{own['time']}", *(f"{signature.state}[{at}]" for at in range(size))]
        sources += [f"{store}[{at}]" for at in range(len(signature.parameters))]
        used = sorted(int(node.value) for node in in_order(program.outputs) if node.op == "input")
        lines, results = CPrinter(signature.inputs).body(program.outputs)
        return [
            *(f"const double {signature.inputs[at]} = {sources[at]};" for at in used),
            *lines,
            *(
                f"{signature.out}[{at}] = {text};"
                for at, text in zip(targets, results, strict=True)
            ),
        ]

    order = f"The order of parms: {', '.join(signature.parameters) or 'it has none'}."
    return {
        "name": name,
        "store": store,
        "count": len(signature.parameters),
        "own": own | {"state": signature.state, "out": signature.out},
        "order": comment([order]),
        "comment": comment(side.description),
        "rates": body(side.program, range(size)),
        "jacobian_comment": jacobian and comment(jacobian.description),
        "jacobian": jacobian and body(jacobian.program, places),
    }
