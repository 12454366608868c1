"""A figure that redraws fast, by keeping a picture of everything that is not data.

Most of Matplotlib's time goes on ticks, labels and legends, and a slider seldom changes them.
So the canvas draws that frame once, and afterwards draws only the data, over a copy of it.
"""

from collections import OrderedDict
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend

_FRAMES_KEPT = 6
_HANDLE_LOOKS = (
    "color facecolor edgecolor markerfacecolor linestyle linewidth marker alpha hatch".split()
)


class _Panel(Axes):
    """Axes that keep their legend when they are asked for the same one again."""

    _kept: tuple[Any, Legend] | None = None
    legend_key: Any = None  # None where the legend may move, and so is not part of the frame

    def legend(self, *args: Any, **kwargs: Any) -> Legend:
        handles, labels = args if len(args) == 2 else self.get_legend_handles_labels()
        self.legend_key = None
        if len(args) == 1 or {"handles", "labels"} & set(kwargs) or "loc" not in kwargs:
            return super().legend(*args, **kwargs)
        if kwargs["loc"] in ("best", 0):
            return super().legend(*args, **kwargs)
        self.legend_key = (tuple(labels), tuple(map(_look_of, handles)), repr(kwargs))
        if self._kept is None or self._kept[0] != self.legend_key:
            self._kept = (self.legend_key, super().legend(*args, **kwargs))
        self.legend_ = self._kept[1]
        return self.legend_


def _look_of(handle: Any) -> tuple[str, ...]:
    if isinstance(handle, tuple) and handle:  # bars and error bars come in containers
        return _look_of(handle[0])
    getters = (getattr(handle, f"get_{name}", None) for name in _HANDLE_LOOKS)
    looks = (getter() for getter in getters if getter)
    return type(handle).__name__, *(
        str(look[:1].tolist() if isinstance(look, np.ndarray) else look) for look in looks
    )


def data_artists(ax: Axes) -> list[Artist]:
    """What the user has drawn on `ax`, in the order in which it was drawn."""
    groups = (ax.lines, ax.collections, ax.patches, ax.texts, ax.images, ax.tables, ax.artists)
    drawn = {id(artist) for group in groups for artist in group}
    return [artist for artist in ax.get_children() if id(artist) in drawn]


def _wipe(ax: _Panel) -> None:
    """Do what `ax.clear()` does, for the settings in everyday use, in a tenth of the time."""
    for artist in data_artists(ax):
        artist.remove()
    ax.containers.clear()
    ax.legend_ = ax.legend_key = None
    ax.set_prop_cycle(None)
    ax.set_axis_on()
    ax.set_aspect("auto")
    ax.set_title("")
    ax.set_xlabel("")
    ax.set_ylabel("")
    ax.set_autoscale_on(False)
    ax.set_xscale("linear")
    ax.set_yscale("linear")
    ax.set_xlim(0, 1, auto=True)
    ax.set_ylim(0, 1, auto=True)
    ax.relim()


def _frame_of(ax: _Panel) -> tuple[Any, ...]:
    """All that decides how the frame of `ax` looks, given that its trim is the usual one."""
    ax.apply_aspect()
    key: list[Any] = [ax.axison, ax.get_position().bounds, ax.viewLim.bounds, ax.legend_key]
    for axis in (ax.xaxis, ax.yaxis) if ax.axison else ():
        ticks = axis.get_majorticklocs()
        labels = axis.get_major_formatter().format_ticks(list(ticks))
        minor = type(axis.get_minor_locator()), type(axis.get_minor_formatter())
        key += [axis.get_scale(), axis.get_label_text(), *ticks, *labels, minor]
    return tuple(key)


def _trim_of(ax: Axes) -> tuple[Any, ...]:
    """The rarer settings, which `_wipe` does not undo."""
    trim: list[Any] = [ax.get_facecolor(), ax.margins(), len(ax.child_axes), ax.get_visible()]
    trim += [ax.get_title("left"), ax.get_title("right"), ax.get_adjustable()]
    trim += [spine.get_visible() for spine in ax.spines.values()]
    for axis in (ax.xaxis, ax.yaxis):
        trim += [axis.get_visible(), axis.have_units(), axis.get_tick_params()]
        trim += [axis.majorTicks[0].label1.get_rotation(), axis.label.get_color()]
    return tuple(trim)


class Canvas:
    """Call `blank()` for empty axes, draw on them, and call `pixels()` for the picture."""

    def __init__(self, rows: int, columns: int, size: tuple[float, float] | None) -> None:
        self.figure = Figure(figsize=size)
        self.figure.set_layout_engine("none")
        self._agg = FigureCanvasAgg(self.figure)
        self._grid = rows, columns
        self._frames: OrderedDict[Any, Any] = OrderedDict()
        self._build()

    def _build(self) -> None:
        self.figure.clear()
        grid = self.figure.subplots(*self._grid, squeeze=False, subplot_kw={"axes_class": _Panel})
        self.panels: list[_Panel] = list(grid.flat)
        self._usual_trim = self._trim()
        self._frames.clear()
        self._laid_out = False

    def _trim(self) -> list[Any]:
        return [len(self.figure.get_children()), *map(_trim_of, self.panels)]

    def blank(self) -> list[_Panel]:
        if self._trim() == self._usual_trim:
            for ax in self.panels:
                _wipe(ax)
        else:
            self._build()
        return self.panels

    def pixels(self) -> np.ndarray:
        """The picture as rows of RGBA values, valid until the next call."""
        if self._trim() != self._usual_trim:
            # Twin axes, a grid, a colour bar: drawn the slow way, which is always right.
            self._lay_out()
            self._agg.draw()
        else:
            self._draw_frame()
            for artist in self._moving():
                self.figure.draw_artist(artist)
        return np.asarray(self._agg.buffer_rgba())

    def _moving(self) -> list[Artist]:
        moving: list[Artist] = []
        for ax in self.panels:
            artists = [*data_artists(ax), ax.title, *(ax.spines.values() if ax.axison else ())]
            if ax.legend_ is not None and ax.legend_key is None:
                artists.append(ax.legend_)
            moving += sorted(filter(Artist.get_visible, artists), key=Artist.get_zorder)
        return moving

    def _draw_frame(self) -> None:
        key = tuple(map(_frame_of, self.panels))
        if key in self._frames:
            self._frames.move_to_end(key)
            self._agg.restore_region(self._frames[key])
            return
        if self._laid_out:
            self._draw_without_data()
        # The layout holds still, so that the eye sees the change, until a label would be cut.
        if not self._laid_out or self._overflows():
            self._lay_out()
            self._draw_without_data()
        self._frames[tuple(map(_frame_of, self.panels))] = self._agg.copy_from_bbox(
            self.figure.bbox
        )
        if len(self._frames) > _FRAMES_KEPT:
            self._frames.popitem(last=False)

    def _draw_without_data(self) -> None:
        moving = self._moving()
        for artist in moving:
            artist.set_animated(True)  # Matplotlib's word for "leave it to me"
        images = [image for ax in self.panels for image in ax.images if image.get_visible()]
        for image in images:
            image.set_visible(False)  # the one kind that is drawn even when animated
        self._agg.draw()
        for image in images:
            image.set_visible(True)
        for artist in moving:
            artist.set_animated(False)

    def _lay_out(self) -> None:
        pad = rcParams["font.size"] / 144
        ConstrainedLayoutEngine(w_pad=pad, h_pad=pad, wspace=0.04).execute(self.figure)
        self._frames.clear()
        self._laid_out = True

    def _overflows(self) -> bool:
        page = self.figure.bbox.padded(1)
        for ax in self.panels:
            labels = [ax.xaxis.label, ax.yaxis.label] if ax.axison else []
            parts: list[Artist] = [text for text in (ax.title, *labels) if text.get_text()]
            for part in parts + ([ax.legend_] if ax.legend_ else []):
                box = part.get_window_extent(self._agg.get_renderer())
                if box.y0 < page.y0 or box.y1 > page.y1 or box.x0 < page.x0:
                    return True
        return False
