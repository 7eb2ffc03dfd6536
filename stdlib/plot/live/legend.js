// The legend, in the place that the still has found for it. ECharts' own cannot
// hold maths or show a dashed line through a marker, so it only hides the series.

const SWATCH = 25,
  NAME_GAP = 4,
  COLUMN_GAP = 9,
  PADDING = 4,
  INSET = 5;

// Fills columns of the given length with the entries, as arrange in internal/still does.
const arrange = (entries, length, size, room, text) => {
  const items = entries.map((entry) => ({
    ...entry,
    words: text.wrap(entry.name, size, room - SWATCH - NAME_GAP - 2 * PADDING),
  }));
  let x = PADDING,
    height = 0;
  for (let first = 0; first < items.length; first += length) {
    let y = PADDING / 2,
      width = 0;
    for (const item of items.slice(first, first + length)) {
      Object.assign(item, { x, y });
      [y, width] = [y + item.words.height, Math.max(width, item.words.width)];
    }
    [x, height] = [x + SWATCH + NAME_GAP + width + COLUMN_GAP, Math.max(height, y + PADDING / 2)];
  }
  return { items, size, width: x - COLUMN_GAP + PADDING, height };
};

// Returns the legend of a panel of this width. One that would cover data, in a
// frame that a narrow page has shrunk, moves above.
const legendOf = (panel, layout, width, frameWidth, text) => {
  const { side, rows, size, x, y } = layout.legend,
    entries = panel.legend;
  if (side === "hidden") return { side, width: 0, height: 0 };
  const room = side === "inside" ? ((layout.legend.room + INSET) * frameWidth) / layout.width : width / 2;
  for (const shrunk of side === "above" ? [] : [size, 0.92 * size]) {
    const legend = { side, x, y, ...arrange(entries, rows, shrunk, layout.legend.width + INSET, text) };
    if (legend.width <= room && legend.height <= layout.legend.height + PADDING) return legend;
  }
  for (let length = 1; ; length++) {
    const flat = arrange(entries, length, 12, width - 16, text);
    if (flat.width <= width - 16 || length >= entries.length) return { side: "above", ...flat };
  }
};

const sampleShapes = (s, x, y, scene, theme) => {
  const points = s.x.map((dx, i) => [x + dx, y + s.y[i]]),
    [cx, cy] = points[0],
    r = s.size / 2;
  if (s.kind === "band") return [{ type: "polygon", shape: { points }, style: tintOf(s, theme) }];
  if (s.kind === "line") return [polyline(points, penOf(s, theme))];
  const style = s.open ? { fill: theme.paper, stroke: theme.colour(s), lineWidth: 1.3 } : { fill: theme.colour(s) };
  const corners = scene.markers?.[s.marker]?.map(([dx, dy]) => [cx + r * dx, cy + r * dy]);
  const marker = corners ? { type: "polygon", shape: { points: corners } } : { type: "circle", shape: { cx, cy, r } };
  return [...(s.err ?? []).map((e) => errorBar(cx, cy - e, cy + e, s, theme)), { ...marker, style }];
};

// Returns the shapes of a legend. A click on an entry hides its series, or shows them again.
const legendShapes = (legend, frame, width, chart, scene, theme) => {
  if (legend.side === "hidden") return [];
  const centred = Math.max(8, Math.min(frame.x + (frame.width - legend.width) / 2, width - 8 - legend.width));
  const [left, top] = {
    above: [centred, frame.y - legend.height - 3],
    beside: [width - legend.width - PADDING, frame.y],
    inside: [
      frame.x + INSET + legend.x * (frame.width - 2 * INSET - legend.width),
      frame.y + INSET + legend.y * (frame.height - 2 * INSET - legend.height),
    ],
  }[legend.side];
  const rect = (x, y, width, height, style) => ({ type: "rect", shape: { x, y, width, height }, style });
  const border = rect(left, top, legend.width, legend.height, {
    fill: theme.paper + "d7",
    stroke: "#88888890",
    lineWidth: 0.7,
  });
  const entries = legend.items.map(({ name, samples, words, x, y }) => {
    [x, y] = [left + x, top + y];
    const children = [
      ...samples.flatMap((s) => sampleShapes(s, x + SWATCH / 2, y + 0.68 * legend.size, scene, theme)),
      ...words.draw(x + SWATCH + NAME_GAP, y),
      rect(x, y, SWATCH + NAME_GAP + words.width, words.height, { fill: theme.paper, opacity: 0 }), // takes the clicks
    ];
    function onclick() {
      const veil = this.children().at(-1);
      veil.setStyle({ opacity: veil.style.opacity ? 0 : 0.7 });
      chart.dispatchAction({ type: "legendToggleSelect", name });
    }
    return { type: "group", children, onclick };
  });
  return legend.side === "inside" ? [border, ...entries] : entries;
};
