"""What displays share."""

from typing import Any

from .._optional import require

# Okabe and Ito's colours, which stay apart under colour blindness.
BLUE, SKY, GREEN, ORANGE, RED, PURPLE, GREY = (
    "#0072B2", "#56B4E9", "#009E73", "#E69F00", "#D55E00", "#CC79A7", "#7F7F7F",
)  # fmt: skip


def require_matplotlib() -> Any:
    return require("matplotlib.pyplot", "Plotting")


def add_legend(ax: Any) -> None:
    """Beside the plot, with each name once."""
    handles, names = ax.get_legend_handles_labels()
    entries = dict(zip(names, handles, strict=True))
    ax.legend(entries.values(), entries, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def concise_dates(ax: Any) -> None:
    """Whole dates on every tick would run into each other."""
    dates = require("matplotlib.dates", "Plotting")
    ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(ax.xaxis.get_major_locator()))


class Display:
    ax_: Any
    figure_: Any

    def _start(self, ax: Any, size: tuple[float, float]) -> Any:
        if ax is None:
            ax = require_matplotlib().subplots(figsize=size, layout="constrained")[1]
        self.ax_, self.figure_ = ax, ax.figure
        return ax
