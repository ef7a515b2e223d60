"""The window of `render_mode="human"`."""

import time
import warnings

from matplotlib import pyplot
from matplotlib.figure import Figure

from wrsn_gym.envs.rendering.scene import Pixels

NO_SCREEN = (
    'render_mode="human" shows nothing, as matplotlib cannot open a window here: it needs a screen, and Tk or Qt.'
    ' Use render_mode="rgb_array" or `wrsn-gym render` instead.'
)
SHORTEST_WAIT = 1e-3  # seconds; matplotlib takes zero for "for ever"


class Window:
    """Without a screen it warns once. It may not raise, because Gymnasium's `check_env` tries every mode."""

    def __init__(self, fps: float) -> None:
        self._period, self._shown_at = 1 / fps, 0.0
        self._figure = _figure_on_screen()
        if self._figure is None:
            warnings.warn(NO_SCREEN, stacklevel=2)
        else:
            self._figure.canvas.mpl_connect("close_event", self._forget)

    @property
    def is_open(self) -> bool:
        """The user may close it, and the episode then goes on unseen."""
        return self._figure is not None

    def show(self, frame: Pixels) -> None:
        figure = self._figure
        assert figure is not None
        if figure.axes:
            figure.axes[0].images[0].set_data(frame)
        else:
            figure.set_size_inches(frame.shape[1] / 100, frame.shape[0] / 100)
            figure.add_axes((0, 0, 1, 1)).imshow(frame)
            figure.axes[0].set_axis_off()
            figure.show()
        figure.canvas.draw()
        figure.canvas.start_event_loop(max(self._shown_at + self._period - time.monotonic(), SHORTEST_WAIT))
        self._shown_at = time.monotonic()

    def close(self) -> None:
        if self._figure is not None:
            pyplot.close(self._figure)

    def _forget(self, _event: object) -> None:
        self._figure = None


def _figure_on_screen() -> Figure | None:
    try:
        figure = pyplot.figure(dpi=100)
    except Exception:  # each toolkit has its own error for a missing screen
        return None
    if figure.canvas.required_interactive_framework is None:
        pyplot.close(figure)
        return None
    return figure
