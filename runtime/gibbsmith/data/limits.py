"""How large a file may be. Each limit is far above real files, and is checked before the work."""

from gibbsmith.errors import DataError

FILE_BYTES = 64_000_000
UNPACKED_BYTES = 256_000_000
ROWS = 500_000
TEXT_ROWS = 20_000
COLUMNS = 1_000
LINE_LENGTH = 100_000
CELLS = 5_000_000
DATA_SETS = 5_000
NESTING = 64
ELEMENTS = 2_000_000


def require_at_most(limit: int, count: int, what: str) -> None:
    """Refuse a file that has more than ``limit`` of something."""
    if count > limit:
        raise DataError(f"it has more than {limit:,} {what}, which is the limit")
