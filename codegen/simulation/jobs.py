"""What a solver is asked, and where it puts its answers."""

from enum import Enum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
MOST_STEPS = 10**8  # A point is given up as soon as its pace shows that it needs more.


class Outcome(Enum):
    """How the work on a point ended.

    Give NumPy only the values: it probes a member in Python code, and swallows a Ctrl-C there.
    """

    SOLVED = 0
    STIFF = 1
    NOT_FINITE = 2
    STALLED = 3
    TOO_SLOW = 4


class Job(NamedTuple):
    """Each point has a row of `inputs`, of `paths` (state by time) and of `endings`.

    An input row is the initial state and then the parameters. An ending is the Outcome, the time
    that was reached, and the largest size of a state there. `longest` bounds the step.
    """

    times: Array
    inputs: Array
    rtol: float
    atol: Array
    longest: float
    paths: Array
    endings: Array
