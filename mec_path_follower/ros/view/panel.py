"""The status as an image. RViz docks it beside the view, where no zoom or turn can lose it."""

from functools import cache
from time import strftime

from PIL import Image, ImageDraw, ImageFont
from sensor_msgs.msg import Image as ImageMessage

from .shapes import INK, Colour

_WIDTH, _LINE, _MARGIN = 420, 20, 6  # pixels; the layout's dock has this width
_FEWEST_LINES = 8  # so that RViz seldom has to scale it anew


def status_image(lines: list[str], colour: Colour) -> ImageMessage:
    """It ends with the time, because RViz goes on showing the last image of a stack that died."""
    lines = [*lines, *[""] * (_FEWEST_LINES - 1 - len(lines)), strftime("as of %H:%M:%S")]
    height = _LINE * len(lines) + 2 * _MARGIN
    image = Image.new("RGB", (_WIDTH, height), _bytes(colour))
    for row, line in enumerate(lines):
        ImageDraw.Draw(image).text((_MARGIN, _MARGIN + row * _LINE), line, _bytes(INK), _font())
    message = ImageMessage(width=_WIDTH, height=height, step=3 * _WIDTH, encoding="rgb8")
    message.data.frombytes(image.tobytes())
    return message


def _bytes(colour: Colour) -> tuple[int, ...]:
    return tuple(round(255 * share) for share in colour[:3])


@cache
def _font() -> ImageFont.FreeTypeFont:
    from matplotlib import get_data_path  # slow to import, and needed only once RViz looks

    return ImageFont.truetype(f"{get_data_path()}/fonts/ttf/DejaVuSans.ttf", 17)
