"""Find the labels and markers that cover each other, from what a figure gives its renderer."""

from itertools import combinations

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.transforms import Affine2D, Bbox

from mcsim.report.lettering import any_script


class Recorder(RendererAgg):
    """Notes the box, in pixels, of each piece of text and each marker, and paints nothing."""

    def __init__(self, figure):
        super().__init__(*figure.bbox.size.astype(int), figure.dpi)
        self.boxes, self.groups = [], []
        self.draw_markers = self.note_markers
        self.draw_path = self.draw_quad_mesh = self.draw_path_collection = lambda *_, **__: None

    def open_group(self, s, gid=None):
        self.groups.append(s)

    def close_group(self, s):
        self.groups.pop()

    def draw_text(self, gc, x, y, s, prop, angle, ismath=False, mtext=None):
        if s.strip():
            width, height, descent = self.get_text_width_height_descent(s, prop, ismath)
            place = Affine2D().rotate_deg(angle).translate(x, self.height - y)
            corners = place.transform([(a, b - descent) for a in (0, width) for b in (0, height)])
            self.boxes.append((s, Bbox([corners.min(axis=0), corners.max(axis=0)])))

    def note_markers(self, gc, marker_path, marker_trans, path, trans, rgbFace=None):
        shape = marker_path.get_extents(marker_trans)
        # A tick is a marker with no area. Translucent dots are a cloud, whose depth is its message.
        if shape.width and shape.height and not (rgbFace is not None and 0 < rgbFace[-1] < 1):
            for x, y in trans.transform(path.vertices):
                clip = gc.get_clip_rectangle()
                if np.isfinite(x + y) and (clip is None or clip.contains(x, y)):
                    self.boxes.append((f"a marker at {x:.0f}, {y:.0f}", shape.translated(x, y)))


def clashes(figure):
    """Return each pair of boxes that overlap, and each box that leaves the figure."""
    recorder = Recorder(figure)
    with any_script():
        figure.draw(recorder)
    assert len(recorder.boxes) > 5
    whole, boxes = figure.bbox.padded(1), [(name, box.padded(-0.3)) for name, box in recorder.boxes]
    found = [
        (name, "the edge")
        for name, box in boxes
        if not (whole.contains(*box.min) and whole.contains(*box.max))
    ]
    edges = [(name, *box.extents.tolist()) for name, box in boxes]
    return found + [
        (a[0], b[0])
        for a, b in combinations(edges, 2)
        if a[1] < b[3] and b[1] < a[3] and a[2] < b[4] and b[2] < a[4]
    ]
