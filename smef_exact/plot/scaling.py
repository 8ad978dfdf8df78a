"""Drawing in points on axes of any size, with text that shrinks and grows along with the drawing."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from .layout import Points

FONT_SIZE = 10.0
_SMALLEST_FONT = 1.0  # Matplotlib's own limit
_SLACK = 5.0  # points; less than any gap between labels
_POINTS_PER_INCH = 72
_LONGEST_SIDE = 40  # inches; a larger drawing is scaled down


def size_of(text: Text, padding: float) -> Points:
    """The width and height in points, with `padding` font sizes on each side."""
    assert text.figure is not None
    size: Points = np.array(text.get_window_extent().size) * _POINTS_PER_INCH / text.figure.dpi
    return size + 2 * padding * FONT_SIZE


def figure_size(content: Bbox) -> tuple[float, float]:
    inches = np.array(content.size) / _POINTS_PER_INCH
    width, height = inches * min(1, _LONGEST_SIDE / inches.max())
    return width + 0.1, height + 0.1


def show_whole(ax: Axes, content: Bbox, texts: list[Text]) -> None:
    """Centres the content, at its natural size if the axes have room for that."""
    room = np.array(ax.bbox.size) * _POINTS_PER_INCH / ax.figure.dpi
    spare = np.maximum(room - content.size, 0) / 2
    (left, bottom), (right, top) = content.min - spare, content.max + spare
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    ax.set_axis_off()
    for text in texts:
        text.set_in_layout(False)  # they follow the axes, so the axes must not make room for them
    ax.add_artist(_TextScaler(ax, texts))


class _TextScaler(Artist):
    """Sets the font sizes just before the texts are drawn, since the axes may be resized until then."""

    zorder = -1

    def __init__(self, ax: Axes, texts: list[Text]) -> None:
        super().__init__()
        self._ax = ax
        self._natural_sizes = {text: size_of(text, 0) for text in texts if text.get_text()}
        self._texts = texts
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        scale = self._ax.bbox.width / abs(self._ax.viewLim.width) * _POINTS_PER_INCH / self._ax.figure.dpi
        for text in self._texts:  # the head of an arrow has the size of its empty text
            text.set_fontsize(max(_SMALLEST_FONT, FONT_SIZE * scale))
        for text, natural in self._natural_sizes.items():
            size = FONT_SIZE * scale
            # Letters snap to whole pixels, so small text can come out larger than its share.
            while size > _SMALLEST_FONT and (size_of(text, 0) > (natural + _SLACK) * scale).any():
                size *= 0.95
                text.set_fontsize(max(_SMALLEST_FONT, size))
