"""An empty SCIP model, set up as every use of it needs."""

import ctypes
from contextlib import suppress
from functools import cache
from typing import Any

import pyscipopt


def new_model() -> Any:
    _silence_errors()
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.setParam("misc/catchctrlc", False)
    scip.setParam("numerics/feastol", 1e-7)  # any tighter and its LP solver prints complaints
    scip.setParam("constraints/nonlinear/tightenlpfeastol", False)
    scip.setParam("lp/presolving", False)  # which prints complaints too
    # Its local solver cannot be interrupted, and crashes the process once about 64 different
    # threads have used it. Our own local solves stand in.
    scip.setParam("nlp/disable", True)
    return scip


@cache
def _silence_errors() -> None:
    """Numerical trouble is printed in spite of `hideOutput`, and PySCIPOpt has no switch for it."""
    with suppress(OSError, AttributeError):  # Windows does not find the function this way
        ctypes.CDLL(pyscipopt.scip.__file__).SCIPmessageSetErrorPrinting(None, None)
