// The ECharts series that draw the series and the heat map of a panel.

const dashes = { dashed: [6, 3.5], dotted: [1.8, 2.6] };
const polyline = (points, style) => ({ type: "polyline", shape: { points }, style: { fill: "none", ...style } });
const penOf = (s, theme) => ({ stroke: theme.colour(s), lineWidth: s.size, lineDash: dashes[s.dash] });
const tintOf = (s, theme) => ({ fill: theme.colour(s), opacity: theme.dark ? 0.35 : 0.27 });
const errorBar = (x, from, to, s, theme) => {
  const w = 0.45 * s.size,
    style = { stroke: theme.colour(s), lineWidth: 1.1, lineJoin: "bevel" };
  return polyline(
    [
      [x - w, from],
      [x + w, from],
      [x, from],
      [x, to],
      [x - w, to],
      [x + w, to],
    ],
    style,
  );
};
// Returns the contents of a tooltip. Text that is not markup stays text.
const rows = (texts) => {
  const div = Object.assign(document.createElement("div"), { textContent: texts.filter(Boolean).join("\n") });
  div.style.whiteSpace = "pre";
  return div;
};

// Returns the ECharts series that draw s.
const seriesOptions = (scene, panel, s, theme, text) => {
  const x = scale(panel.x),
    y = scale(panel.y),
    color = theme.colour(s),
    { plain } = text;
  const pen = penOf(s, theme),
    tint = tintOf(s, theme);
  const common = { name: s.name || undefined, color, clip: true, emphasis: { disabled: true } };
  const tooltip = (describe) => ({ formatter: ({ dataIndex }) => rows([plain(s.name), ...describe(dataIndex)]) });
  const say = (axis, fallback, text) => `${plain(axis.label) || fallback} = ${text}`;
  const custom = (data, renderItem, more) => ({
    ...common,
    type: "custom",
    data,
    renderItem,
    silent: true,
    z: 2,
    ...more,
  });
  const indexes = (values) => [...(values ?? []).keys()].filter((i) => values[i] !== null);

  if (s.kind === "hline" || s.kind === "vline") {
    return [
      custom(indexes(s.x ?? s.y), ({ coordSys: f }, api) => {
        const [px, py] = api.coord([x(s.x?.[0] ?? panel.x.min), y(s.y?.[0] ?? panel.y.min)]);
        return polyline(
          s.x
            ? [
                [px, f.y],
                [px, f.y + f.height],
              ]
            : [
                [f.x, py],
                [f.x + f.width, py],
              ],
          pen,
        );
      }),
    ];
  }
  if (s.kind === "text") {
    // It stands beside its point, as far as the frame allows.
    return [
      custom(
        indexes(s.x),
        ({ coordSys: f }, api) => {
          const [px, py] = api.coord([x(s.x[0]), y(s.y[0])]),
            [right, up] = s.side ?? [0, 0];
          const words = text.wrap(s.text, 12, f.width - 10),
            w = words.width / 2,
            h = words.height / 2;
          const within = (v, lo, length, half) => Math.max(lo + half, Math.min(v, lo + length - half));
          const seen = Math.hypot(within(px, f.x, f.width, 0) - px, within(py, f.y, f.height, 0) - py) < 0.01;
          const left = within(px + right * (w + 5), f.x, f.width, w + 3),
            top = within(py - up * (h + 2.5), f.y, f.height, h) - h;
          const children = seen ? words.draw(left, top, { anchor: 0.5, color }) : [];
          return { type: "group", children, $mergeChildren: false };
        },
        { z: 5 },
      ),
    ];
  }
  if (s.kind === "band") {
    const runs = [];
    for (const i of indexes(s.x)) (i > 0 && s.x[i - 1] !== null ? runs.at(-1) : runs[runs.push([]) - 1]).push(i);
    return [
      custom(
        [...runs.keys()],
        ({ dataIndex }, api) => {
          const edge = (ys) => runs[dataIndex].map((i) => api.coord([x(s.x[i]), y(ys[i])]));
          const points = [...edge(s.y), ...edge(s.y2).reverse()];
          if (points.length <= 2) return polyline(points, { ...pen, opacity: tint.opacity, lineWidth: 3 });
          const edges = s.edged ? [s.y, s.y2].map((ys) => polyline(edge(ys), pen)) : [];
          return { type: "group", children: [{ type: "polygon", shape: { points }, style: tint }, ...edges] };
        },
        { z: 1 },
      ),
    ];
  }
  if (s.kind === "bars") {
    const corners = (api, i) =>
      [
        [i, 0],
        [i, s.y[i]],
        [i + 1, s.y[i]],
        [i + 1, 0],
      ].map(([k, h]) => api.coord([x(s.x[k]), y(h)]));
    const bins = indexes(s.y);
    return [
      custom(
        bins,
        ({ dataIndex }, api) => ({ type: "polygon", shape: { points: corners(api, dataIndex) }, style: tint }),
        {
          z: 1,
          silent: false,
          tooltip: tooltip((i) => [
            say(panel.x, "x", `${number(s.x[i], 6)} to ${number(s.x[i + 1], 6)}`),
            say(panel.y, "y", number(s.y[i], 6)),
          ]),
        },
      ),
      custom(bins.slice(0, 1), (_, api) =>
        polyline(
          [corners(api, 0)[0], ...bins.flatMap((i) => corners(api, i).slice(1, 3)), corners(api, bins.at(-1))[3]],
          pen,
        ),
      ),
    ];
  }

  const data = (s.x ?? []).map((v, i) => [x(v), y(s.y[i])]);
  const describe = tooltip((i) =>
    panel.picture
      ? []
      : [
          say(panel.x, "x", number(s.x[i], 7)),
          say(panel.y, "y", number(s.y[i], 7) + (s.err && s.err[i] !== null ? " ± " + number(s.err[i], 2) : "")),
          s.doubts?.[i] && "doubtful: " + s.doubts[i],
        ],
  );
  const curve = {
    ...common,
    type: "line",
    data,
    z: 3,
    showSymbol: false,
    lineStyle: { width: s.kind === "line" ? s.size : 1.2, type: dashes[s.dash] ?? "solid" },
  };
  const dots = (more) => ({
    ...common,
    type: "scatter",
    data,
    z: 4,
    tooltip: describe,
    itemStyle: { opacity: 1 },
    ...more,
  });
  if (s.kind === "line") {
    if (panel.picture) return [curve];
    // Unseen markers carry the tooltips. A point between two gaps is a dot.
    const alone = data.filter(
      (_, i) => s.x[i] !== null && (s.x[i - 1] ?? null) === null && (s.x[i + 1] ?? null) === null,
    );
    const targets = dots({ z: 3, symbolSize: 9, itemStyle: { opacity: 0 }, emphasis: { itemStyle: { opacity: 0.5 } } });
    return [
      curve,
      ...(data.length <= 5000 ? [targets] : []),
      ...(alone.length ? [dots({ data: alone, symbolSize: 2 * s.size, silent: true })] : []),
    ];
  }
  const hollow = { opacity: 1, color: theme.paper, borderColor: color, borderWidth: 1.3 };
  // Two moves that draw nothing make a box of three radii whose centre is the point.
  const corners = scene.markers?.[s.marker],
    symbol = corners ? `path://M-1.5 -1.5M${corners.join("L")}ZM1.5 1.5` : "circle";
  const options = [
    dots({
      data: data.map((value, i) => (s.doubts?.[i] ? { value, itemStyle: hollow } : value)),
      symbol,
      symbolSize: s.size * (corners ? 1.5 : 1),
      silent: panel.picture && !s.name,
      itemStyle: s.open ? hollow : { opacity: 1 },
    }),
  ];
  if (s.joined) options.push(curve);
  const bars = indexes(s.err).filter((i) => s.err[i] > 0);
  if (bars.length) {
    options.push(
      custom(
        bars,
        ({ dataIndex }, api) => {
          const i = bars[dataIndex];
          const [px, low] = api.coord([x(s.x[i]), y(s.y[i] - s.err[i])]),
            [, high] = api.coord([x(s.x[i]), y(s.y[i] + s.err[i])]);
          return errorBar(px, low, high, s, theme);
        },
        { z: 3 },
      ),
    );
  }
  return options;
};

const heatOption = (panel, { plain }) => {
  const h = panel.heat,
    x = scale(panel.x),
    y = scale(panel.y),
    n = h.centerX.length;
  const cells = [...h.z.keys()].filter((k) => h.z[k] !== null);
  const place = (index) => [cells[index] % n, Math.floor(cells[index] / n)];
  return {
    type: "custom",
    clip: true,
    z: 1,
    emphasis: { disabled: true },
    data: cells.map((k, index) => [x(h.centerX[place(index)[0]]), y(h.centerY[place(index)[1]]), h.z[k]]),
    renderItem: ({ dataIndex }, api) => {
      const [i, j] = place(dataIndex);
      const [left, top] = api.coord([x(h.x[i]), y(h.y[j + 1])]).map(Math.round),
        [right, bottom] = api.coord([x(h.x[i + 1]), y(h.y[j])]).map(Math.round);
      const style = { fill: api.visual("color") };
      return {
        type: "rect",
        shape: { x: left, y: top, width: right - left, height: bottom - top },
        style,
        emphasis: { style },
      };
    },
    tooltip: {
      formatter: ({ dataIndex }) => {
        const [i, j] = place(dataIndex);
        const values = [
          [panel.x.label || "x", h.centerX[i]],
          [panel.y.label || "y", h.centerY[j]],
          [h.name || "z", h.z[cells[dataIndex]]],
        ];
        return rows(values.map(([name, v]) => `${plain(name)} = ${number(v, 7)}`));
      },
    },
  };
};

// Returns the shapes of a heat map's colour bar, which stands at x beside the frame.
const colourBar = (heat, ticks, x, frame, { ink, font }) => {
  const width = 14,
    { min, max } = heat.scale,
    bottom = frame.y + frame.height;
  const colorStops = heat.ramp.map((color, i) => ({ color, offset: i / (heat.ramp.length - 1) }));
  const style = { fill: { type: "linear", x: 0, y: 1, x2: 0, y2: 0, colorStops }, stroke: ink, lineWidth: 0.7 };
  return [
    { type: "rect", shape: { x, y: frame.y, width, height: frame.height }, style },
    ...ticks.flatMap((tick) => {
      const y = bottom - (frame.height * (tick.value - min)) / (max - min);
      const label = { text: tick.label, x: x + width + 5, y, fill: ink, font: `12px ${font}`, verticalAlign: "middle" };
      return [
        polyline(
          [
            [x + width, y],
            [x + width + 3, y],
          ],
          { stroke: ink },
        ),
        { type: "text", style: label },
      ];
    }),
  ];
};
