"""The target for the compiled models of R's deSolve."""
