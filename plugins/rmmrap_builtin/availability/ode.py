"""State probabilities at given times, by integrating dp/dt = p Q (the paper's Eq. 3)."""

from typing import Literal

import numpy as np
from pydantic import Field

from rmmrap_kit.api import Chain, Fault, Floats, InputError, Options, check_budget

_MAX_DENSE = 300
_MAX_EVALUATIONS = 500_000


class OdeOptions(Options):
    method: Literal["LSODA", "Radau", "BDF"] = Field(
        default="LSODA", description="SciPy's integrator. Large chains use BDF in place of LSODA."
    )
    rtol: float = Field(default=1e-11, ge=1e-13, le=1e-6, description="Relative tolerance.")


def integrate(options: OdeOptions, chain: Chain, times: Floats) -> Floats:
    """The probability of each state at each of the ascending `times`, shaped (times, states).

    The absolute tolerance follows the smallest probability, so small ones keep their digits.
    """
    start = np.eye(1, chain.size, chain.start)[0]
    if not len(chain.rate) or times[-1] == 0:
        return np.tile(start, (len(times), 1))
    distinct, row = np.unique(times, return_inverse=True)
    # A state with no way back in may decay beyond any tolerance, and is of no account by then.
    lasting = chain.reach(chain.start) & (np.bincount(chain.target, minlength=chain.size) > 0)
    floor = 1e-12
    while True:
        result = _solve(options, chain, start, distinct, options.rtol * floor)
        smallest = result[distinct > 0][:, lasting].min(initial=1)
        if smallest >= floor or floor < 1e-90:
            return np.asarray(result / result.sum(axis=1, keepdims=True))[row]
        floor = max(min(smallest, floor * 1e-12), 1e-100)


def _solve(options: OdeOptions, chain: Chain, start: Floats, times: Floats, atol: float) -> Floats:
    from scipy.integrate import solve_ivp

    from rmmrap_builtin.availability.sparse import inflow

    jacobian = inflow(chain, -chain.exit_rates()).tocsc() * times[-1]
    method = options.method
    if chain.size <= _MAX_DENSE:
        jacobian = jacobian.toarray()
    elif method == "LSODA":
        method = "BDF"
    evaluations = 0

    def slope(_: float, probabilities: Floats) -> Floats:
        nonlocal evaluations
        check_budget()
        if (evaluations := evaluations + 1) > _MAX_EVALUATIONS:
            raise _failure("too many steps")
        return np.asarray(jacobian @ probabilities)

    solution = solve_ivp(
        slope,
        (0, 1),  # time in units of the horizon
        start,
        method=method,
        t_eval=times / times[-1],
        jac=lambda time, probabilities: jacobian,
        rtol=options.rtol,
        atol=atol,
    )
    if not solution.success:
        raise _failure(solution.message)
    if np.abs(solution.y.sum(axis=0) - 1).max() > 1e-7:
        raise _failure("probability was not conserved")
    return np.maximum(solution.y.T, 0)


def _failure(reason: str) -> InputError:
    cause = f"ode could not integrate a chain ({reason})"
    return InputError(Fault("availability.solver", cause, 'use "transient"'))
