"""Time the R and deSolve targets beside hand-written models, for docs/benchmarks/code.md.

python benchmarks/speed/desolve.py [--write]
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from models import MODELS
from timing import machine, publish, table

from derivata.codegen import generate

BY_HAND = """
static double p[6];
void hand_init(void (*odeparms)(int *, double *)) { int n = 6; odeparms(&n, p); }
void hand_derivs(int *neq, double *t, double *y, double *ydot, double *yout, int *ip)
{
    const double eaten = p[2] * y[0] * y[1] / (1 + p[2] * p[3] * y[0]);
    ydot[0] = p[0] * y[0] * (1 - y[0] / p[1]) - eaten;
    ydot[1] = p[4] * eaten - p[5] * y[1];
}
"""
SCRIPT = """
source("textbook.R")
for (name in c("textbook_desolve", "hand")) dyn.load(paste0(name, .Platform$dynlib.ext))
by_hand <- function(t, state, parms) with(as.list(c(state, parms)), {
  eaten <- a * x * y / (1 + a * h * x)
  list(c(r * x * (1 - x / K) - eaten, e * eaten - m * y))
})
sweep <- function(func, ...) function() sapply(seq(2, 8, length.out = 50), function(K) deSolve::ode(
  c(x = 1, y = 0.5), 0:200, func, c(r = 1, K = K, a = 1, h = 0.5, e = 0.5, m = 0.3),
  rtol = 1e-8, atol = 1e-10, ...)[201, 2])
compiled <- function(name, dll) {
  sweep(paste0(name, "_derivs"), initfunc = paste0(name, "_init"), dllname = dll)
}
calls <- list(sweep(by_hand), sweep(rosenzweig_macarthur_rhs), compiled("hand", "hand"),
  compiled("rosenzweig_macarthur", "textbook_desolve"))
for (call in calls) stopifnot(all.equal(call(), calls[[3]](), tolerance = 1e-5))
repeats <- c(1, 1, 20, 20)
seconds <- function(call, n) sum(system.time(for (turn in 1:n) call())[1:2]) / n
cat(apply(replicate(5, mapply(seconds, calls, repeats)), 1, min))
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        generate(MODELS[0].paper, None, Path(folder), ["r", "desolve"])
        Path(folder, "hand.c").write_text(BY_HAND)
        Path(folder, "run.R").write_text(SCRIPT)
        for name in ("hand.c", "textbook_desolve.c"):
            subprocess.check_output(["R", "CMD", "SHLIB", name], cwd=folder)
        times = list(map(float, subprocess.check_output(["Rscript", "run.R"], cwd=folder).split()))
    rows = [
        [name, f"{1e3 * hand:.0f}", f"{1e3 * ours:.0f}", f"{ours / hand:.2f}"]
        for name, (hand, ours) in (("`r`", times[:2]), ("`desolve`", times[2:]))
    ]
    header = ["target", "by hand, ms", "generated, ms", "generated / by hand"]
    print(text := f"{machine([])}\n\n{table(header, rows)}")
    if "--write" in sys.argv:
        publish("desolve", text)


if __name__ == "__main__":
    main()
