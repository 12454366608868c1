"""Pixels to PNG: one way for speed while a slider moves, one for size in a saved notebook."""

import io
import struct
import textwrap
import zlib

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image


def quick(pixels: np.ndarray) -> bytes:
    """Encode RGBA rows unfiltered. Pillow cannot skip its filters, and they double the time."""
    height, width, _ = pixels.shape
    rows = np.zeros((height, 1 + 4 * width), np.uint8)  # each row starts with its filter, 0
    rows[:, 1:] = pixels.reshape(height, -1)
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0),
        b"IDAT" + zlib.compress(rows.data, 1),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )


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
