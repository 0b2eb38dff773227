"""The names by which columns are recognised. Case, spaces and punctuation do not matter."""

from collections.abc import Sequence

from ._sniff import normalize
from ._table import Table

# In order of preference.
NAME = (
    *("sequenceid", "signalname", "signal", "series", "sample", "sampleid", "sensor", "name", "id"),
    *("chrom", "chromosome", "chr", "contig", "seqname", "seqnames"),
)
START = ("start", "chromstart", "labelstart")
END = ("end", "chromend", "labelend", "stop")
ROW_COUNTER = ("datai", "row", "index")
POSITION = ("position", "pos", "timestamp", "datetime", "date", "time", "year", *ROW_COUNTER)
VALUE = ("value", "count", "coverage", "logratio", "score")
WEIGHT = ("weight", "weights")
ANNOTATION = ("annotation", "label")
COUNTS = {"changes": ("changes",), "min_changes": ("minchanges",), "max_changes": ("maxchanges",)}

KNOWN = {*NAME, *START, *END, *POSITION, *VALUE, *WEIGHT, *ANNOTATION}.union(*COUNTS.values())


def find(table: Table, names: Sequence[str]) -> int | None:
    """The column that has the first of the names."""
    header = [normalize(cell) for cell in table.header or []]
    for name in names:
        if header.count(name) > 1:
            raise table.error(table.header_line, f"more than one column is called {name!r}.")
        if name in header:
            return header.index(name)
    return None


def require(table: Table, name: str) -> int:
    """The column that the user named."""
    header = table.header or []
    column = header.index(name) if name in header else find(table, [normalize(name)])
    if column is None:
        raise table.error(table.header_line, f"there is no column {name!r} among {header}.")
    return column
