"""Results as rows: for pandas, and as a table in a notebook."""

from html import escape
from typing import Any

MOST_SHOWN = 40

TableRows = list[dict[str, Any]]


class Tabular:
    def rows(self) -> TableRows:
        """One dict for each row of a table, as `pandas.DataFrame` takes them."""
        raise NotImplementedError

    def _caption(self) -> str:
        """What the rows are, and how far they can be trusted."""
        return ""

    def _repr_html_(self) -> str:
        rows = self.rows()
        more = f" The first {MOST_SHOWN} of {len(rows):,} rows." * (len(rows) > MOST_SHOWN)
        header = "".join(f"<th>{escape(name)}</th>" for row in rows[:1] for name in row)
        cells = (
            "".join(f"<td>{escape(short(x))}</td>" for x in row.values())
            for row in rows[:MOST_SHOWN]
        )
        lines = "".join(f"<tr>{line}</tr>" for line in (header, *cells))
        return f"<table>{lines}</table><p>{escape(self._caption() + more)}</p>"


def short(value: object) -> str:
    return f"{value:.3g}" if isinstance(value, float) else "" if value is None else str(value)


def exhaustive(size: int, stopped: str | None) -> str:
    return f"Exhaustive up to size {size}" + (f"; stopped by {stopped}." if stopped else ".")
