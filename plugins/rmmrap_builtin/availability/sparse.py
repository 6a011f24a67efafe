"""Large chains as sparse matrices. Importing this loads SciPy, so it is done only when needed."""

from typing import Any

from scipy import sparse

from rmmrap_kit.api import Chain, Floats


def inflow(chain: Chain, diagonal: Floats) -> Any:
    """The rates with a row per state entered, and this diagonal."""
    rates = sparse.csr_array((chain.rate, (chain.target, chain.source)), (chain.size,) * 2)
    return (rates + sparse.diags_array(diagonal)).tocsr()
