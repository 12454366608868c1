"""Pixels to PNG: one way for speed while a slider moves, one for size in a saved notebook."""

import io
import struct
import textwrap
import zlib

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

_BAND = 18  # rows


class Encoder:
    """Encodes one picture after another, and compresses only the bands of rows that changed.

    The rows go unfiltered. Pillow cannot skip its filters, and they double the time.
    """

    def __init__(self) -> None:
        self._bands: dict[int, tuple[bytes, bytes]] = {}  # the last of each: plain, compressed

    def encode(self, pixels: np.ndarray) -> bytes:
        height, width, _ = pixels.shape
        stream, checksum = [b"\x78\x01"], 1  # zlib's header, and the start of its checksum
        for top in range(0, height, _BAND):
            # Each row starts with its filter, 0.
            band = b"\0".join([b"", *(row.data for row in pixels[top : top + _BAND])])
            checksum = zlib.adler32(band, checksum)
            stream.append(self._compressed(top, band))
        stream.append(b"\x03\x00" + struct.pack(">I", checksum))  # an empty last block
        chunks = (
            b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0),
            b"IDAT" + b"".join(stream),
            b"IEND",
        )
        return b"\x89PNG\r\n\x1a\n" + b"".join(
            struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
            for chunk in chunks
        )

    def _compressed(self, top: int, band: bytes) -> bytes:
        if top not in self._bands or self._bands[top][0] != band:
            # A bare stream that is flushed, and not finished, can be followed by any other.
            packer = zlib.compressobj(1, wbits=-15, memLevel=5)
            self._bands[top] = band, packer.compress(band) + packer.flush(zlib.Z_SYNC_FLUSH)
        return self._bands[top][1]


def captioned(picture: bytes, caption: list[str], dpi: float) -> bytes:
    """Print the sliders' values and the results under a picture, for readers with no kernel."""
    top = Image.open(io.BytesIO(picture)).convert("RGB")
    inches = top.width / dpi
    lines = [line for text in caption for line in textwrap.wrap(text, int(inches * 12))]
    strip = Figure(figsize=(inches, 0.1 + 0.21 * len(lines)), dpi=dpi, facecolor="#f2f2f2")
    strip.text(0.5, 0.5, "\n".join(lines), ha="center", va="center", size=10.5, parse_math=False)
    canvas = FigureCanvasAgg(strip)
    canvas.draw()
    bottom = Image.fromarray(np.asarray(canvas.buffer_rgba()))
    whole = Image.new("RGB", (top.width, top.height + bottom.height), "white")
    whole.paste(top)
    whole.paste(bottom, (0, top.height))
    file = io.BytesIO()
    whole.save(file, "PNG")
    return file.getvalue()
