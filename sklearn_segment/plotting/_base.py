"""What displays share."""

from typing import Any

# Okabe and Ito's colours, which stay apart under colour blindness.
BLUE, SKY, GREEN, ORANGE, RED, PURPLE, GREY = (
    "#0072B2", "#56B4E9", "#009E73", "#E69F00", "#D55E00", "#CC79A7", "#7F7F7F",
)  # fmt: skip


def require_matplotlib() -> Any:
    try:
        import matplotlib.pyplot
    except ImportError as error:
        raise ImportError("Plotting needs matplotlib: pip install matplotlib") from error
    return matplotlib.pyplot


class Display:
    ax_: Any
    figure_: Any

    def _start(self, ax: Any, size: tuple[float, float]) -> Any:
        if ax is None:
            ax = require_matplotlib().subplots(figsize=size, layout="constrained")[1]
        self.ax_, self.figure_ = ax, ax.figure
        return ax
