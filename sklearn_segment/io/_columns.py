"""The names by which columns are recognised. Case, spaces and punctuation do not matter."""

import re
from collections.abc import Sequence

from ._sniff import normalize
from ._table import Table

# In order of preference.
CONTIG = ("chrom", "chromosome", "chr", "contig", "seqname", "seqnames")
SIGNAL_NAME = ("sequenceid", "signalname", "signal", "series", "sample", "sampleid", "samplename")
NAME = (*SIGNAL_NAME, "sensor", "name", "id")
START = ("start", "chromstart", "labelstart")
END = ("end", "chromend", "labelend", "stop")
ROW_COUNTER = ("datai", "row", "index")
POSITION = ("position", "pos", "timestamp", "datetime", "date", "time", "year", *ROW_COUNTER)
DATE_PARTS = {
    "year": ("year", "yr", "yyyy"),
    "month": ("month", "mon", "mo"),
    "day": ("day", "dy", "dd"),
    "hour": ("hour", "hr", "hh"),
    "minute": ("minute", "min"),
    "second": ("second", "sec"),
}
PARTS_OF_A_YEAR = {
    "quarter": ("quarter", "qtr"),
    "week": ("week", "wk", "weeknumber"),
    "day of the year": ("doy", "dayofyear", "yday", "jday", "day"),
    "period": ("period",),  # M01 to M12, or Q01 to Q04
}
LOG_RATIO = ("logratio", "log2", "log2ratio", "logr", "lrr", "logrratio")
VALUE = ("value", *LOG_RATIO)
# These are the values along a genome, or beside a signal's name. Elsewhere they are one of many.
MEASURE = ("value", "count", "coverage", *LOG_RATIO, "score", "depth")
WEIGHT = ("weight", "weights")
ANNOTATION = ("annotation", "label")
COUNTS = {"changes": ("changes",), "min_changes": ("minchanges",), "max_changes": ("maxchanges",)}

KNOWN = {*CONTIG, *NAME, *START, *END, *POSITION, *MEASURE, *WEIGHT, *ANNOTATION}.union(
    *COUNTS.values()
)

# Words in a title that hint at its role, if the cells agree.
AXIS_WORDS = {
    *("time", "date", "datetime", "timestamp", "year", "month", "week", "day", "hour", "minute"),
    *("second", "sec", "t", "step", "epoch", "frame", "period", "index", "idx", "elapsed"),
    *("position", "pos", "maploc", "distance", "wavelength"),
}
ENTITY_WORDS = {
    *("id", "entity", "country", "station", "site", "location", "city", "ticker", "symbol"),
    *("subject", "patient", "device", "machine", "sensor", "channel"),
}


def words_of(title: str) -> list[str]:
    """Of "sensorID (new)", sensor and id. Plurals count as singulars."""
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+", re.sub(r"[(\[].*", "", title))
    return [word.lower().removesuffix("s") if len(word) > 3 else word.lower() for word in words]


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
