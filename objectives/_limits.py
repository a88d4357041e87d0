"""The product's stated limits."""

from objectives._errors import InputError

MAX_NODES = 2**20
MAX_EDGES = 2**24
MAX_FILE_BYTES = 512 * 2**20
MAX_SET_SIZE = 64
MAX_ODD = 16  # an objective has one list for each number of odd checks
MAX_THREADS = 1024
MAX_SETS = 1_000_000  # in one list, unless the user asks for more
FLOOR_SECONDS, BOUND_SECONDS = 60.0, 10.0  # unless the user gives a time
FRAME_ERROR_RATES, BIT_ERROR_RATES = (1e-25, 0.1), (1e-25, 1e-3)  # that an estimate can aim at


def check_dimensions(n: int, m: int, edges: int = 0) -> None:
    """Refuse a matrix past the limits. Call it before allocating one."""
    for count, limit, what in (
        (n, MAX_NODES, "columns"),
        (m, MAX_NODES, "rows"),
        (edges, MAX_EDGES, "ones"),
    ):
        if count > limit:
            raise InputError(f"{count:,} {what} are past the limit of {limit:,}")
