"""The room and its crowd, drawn with Bokeh, and their legend."""

from html import escape

import numpy as np
import panel as pn
from bokeh.models import Circle, ColumnDataSource, Image, LinearColorMapper, Plot, Range1d
from bokeh.transform import transform

from evaclab import Room
from evaclab.engine.frame import Frame, Trait
from evaclab.space import cells
from evaclab_web.widget import styles


class RoomPlot:
    """One plot for the widget's whole life: a new run or frame changes only its data."""

    def __init__(self) -> None:
        self._floor_plan = ColumnDataSource({"image": [], "width": [], "height": []}, syncable=False)
        self._people = ColumnDataSource({"x": [], "y": [], "colour": []}, syncable=False)
        self._across, self._up = Range1d(), Range1d()
        plot = Plot(
            x_range=self._across,
            y_range=self._up,
            sizing_mode="stretch_width",
            toolbar_location=None,
            min_border=0,
            outline_line_color=None,
            background_fill_color=styles.WALL,
            border_fill_color=styles.WALL,
        )
        surfaces = _mapper((styles.FLOOR, styles.WALL, styles.EXIT))
        plot.add_glyph(self._floor_plan, Image(image="image", x=0, y=0, dw="width", dh="height", color_mapper=surfaces))
        colour = transform("colour", _mapper(styles.PEOPLE))
        plot.add_glyph(self._people, Circle(x="x", y="y", radius=0.42, fill_color=colour, line_color=None))
        self.picture = pn.pane.Bokeh(plot, sizing_mode="stretch_width", margin=0)
        self._plot = plot
        self.legend = pn.pane.HTML(stylesheets=[styles.TEXT], margin=0, align="center", disable_math=True)
        self._rows = 0

    def show_room(self, room: Room) -> None:
        self._rows, columns = room.cells.shape
        surface = np.select([room.cells == cells.WALL, room.cells == cells.EXIT], [1, 2]).astype(np.uint8)
        self._floor_plan.data = {"image": [surface[::-1].copy()], "width": [columns], "height": [self._rows]}
        self._across.end, self._up.end = columns, self._rows
        self._plot.styles = {
            "aspect-ratio": f"{columns} / {self._rows}",
            "width": f"min(100%, max(260px, 100vh - 310px) * {columns / self._rows:.4f})",
            "height": "auto",
            "flex": "none",
            "align-self": "center",
            # The edge of a room counts as a wall.
            "background": styles.WALL,
            "outline": f"2px solid {styles.WALL}",
        }

    def show_frame(self, frame: Frame) -> None:
        name, trait = next(iter(frame.traits.items()), ("", Trait(np.zeros(frame.x.size, np.int32), ("person",))))
        self._people.data = {
            "x": (frame.x[frame.inside] + 0.5).astype(np.float32),
            "y": (self._rows - 0.5 - frame.y[frame.inside]).astype(np.float32),
            "colour": (trait.values[frame.inside] % len(styles.PEOPLE)).astype(np.uint8),
        }
        self.legend.object = _legend(name, trait.labels)


def _mapper(palette: tuple[str, ...]) -> LinearColorMapper:
    """Maps each whole number to the colour at that index."""
    return LinearColorMapper(palette=list(palette), low=-0.5, high=len(palette) - 0.5)


def _legend(name: str, labels: tuple[str, ...]) -> str:
    items = [_item(label, colour, "round") for label, colour in zip(labels, styles.PEOPLE, strict=False)]
    if (more := len(labels) - len(items)) > 0:
        items.append(f'<span class="note">{escape(name)}: colours repeat for {more:,} more</span>')
    items += [_item("wall", styles.WALL), _item("exit", styles.EXIT)]
    return f'<div class="items">{"".join(items)}</div>'


def _item(label: str, colour: str, shape: str = "") -> str:
    return f'<span><span class="swatch {shape}" style="background: {colour}"></span>{escape(label)}</span>'
