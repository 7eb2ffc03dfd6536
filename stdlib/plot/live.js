// Draws a scene (see internal/scene) with one ECharts chart for each panel.
// Logarithmic axes are linear axes of the exponent: those of ECharts 5.4 misplace
// their ticks unless they end at powers of ten.
function (echarts, element, scene, page) {
  "use strict";
  const ink = page.dark ? "#e4e4e4" : "#1a1a1a", faint = page.dark ? "#b0b0b0" : "#555555";
  const rule = page.dark ? "#ffffff1c" : "#00000014", paper = page.dark ? "#1c1c1c" : "#ffffff";
  const colour = (s) => (page.dark ? s.color.dark : s.color.light);
  const add = (parent, style, text) => {
    const div = parent.appendChild(document.createElement("div"));
    Object.assign(div.style, style);
    if (text) div.textContent = text;
    return div;
  };
  const ruler = document.createElement("canvas").getContext("2d");
  const measure = (text, size) => {
    ruler.font = `${size}px ${page.font}`;
    return ruler.measureText(text).width;
  };

  const raised = (n) => [...String(n)].map((c) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[c] ?? "⁻").join("");
  const number = (v, digits) => {
    v = Number(v.toPrecision(digits));
    if (v === 0 || (Math.abs(v) >= 1e-4 && Math.abs(v) < 1e6)) return String(v).replace("-", "−");
    const [mantissa, exponent] = v.toExponential().split("e");
    return mantissa.replace("-", "−") + "×10" + raised(Number(exponent));
  };
  // Maps a value to the axis. What lies below a logarithmic axis is far below.
  const scale = (axis) => (v) => {
    if (v === null) return NaN;
    if (!axis.log) return v;
    return v > 0 ? Math.log10(v) : 101 * Math.log10(axis.min) - 100 * Math.log10(axis.max);
  };
  // Returns round values, and their labels, for the exponents from lo to hi.
  const logTicks = (lo, hi, n) => {
    const ticks = [];
    if (hi - lo < 0.7) {
      const span = 10 ** hi - 10 ** lo, unit = 10 ** Math.floor(Math.log10(span / n));
      const step = unit * [1, 2, 5, 10].find((m) => span / (m * unit) <= 1.25 * n);
      for (let k = Math.ceil(10 ** lo / step); k * step <= 10 ** hi && ticks.length < 100; k++) ticks.push([k * step, number(k * step, 14)]);
      return ticks;
    }
    const stride = Math.ceil((hi - lo) / (1.5 * n));
    for (let e = Math.floor(lo); e <= hi; e++) {
      for (let m = 1; m <= (hi - lo > 10 ? 1 : 9); m++) {
        const label = hi - lo < 2 ? [1, 2, 5].includes(m) && number(m * 10 ** e, 3) : m === 1 && e % stride === 0 && "10" + raised(e);
        if (e + Math.log10(m) >= lo - 1e-9 && e + Math.log10(m) <= hi + 1e-9) ticks.push([m * 10 ** e, label]);
      }
    }
    return ticks;
  };
  // Returns a series that draws the marks of the logarithmic x (k = 0) or y axis.
  const logRuler = (k) => ({
    type: "custom", data: [0], silent: true, z: 0,
    renderItem: ({ coordSys: f }, api) => {
      const zero = api.coord([0, 0])[k], decade = api.coord([1, 1])[k] - zero, bottom = f.y + f.height;
      const [lo, hi] = (k ? [bottom, f.y] : [f.x, f.x + f.width]).map((pixel) => (pixel - zero) / decade);
      const children = logTicks(lo, hi, Math.max(3, k ? f.height / 48 : f.width / 75)).flatMap(([value, text]) => {
        const at = zero + decade * Math.log10(value), place = (inwards) => (k ? [f.x + inwards, at] : [at, bottom - inwards]);
        const line = (to, stroke) => ({ type: "polyline", shape: { points: [place(0), place(to)] }, style: { stroke, lineWidth: 1 } });
        if (!text) return [line(-2.5, ink)];
        const [x, y] = place(-8), style = { text, x, y, fill: ink, font: `12px ${page.font}`, align: k ? "right" : "center", verticalAlign: k ? "middle" : "top" };
        return [line(-4.5, ink), line(k ? f.width : f.height, rule), { type: "text", style }];
      });
      return { type: "group", children, $mergeChildren: false };
    },
  });
  const axisOption = (axis, hidden, gap, room) => ({
    type: "value", show: !hidden, min: scale(axis)(axis.min), max: scale(axis)(axis.max), splitNumber: Math.max(3, Math.floor(room)),
    name: axis.label, nameLocation: "middle", nameGap: gap, nameTextStyle: { color: ink, fontSize: 13 },
    axisLine: { show: false, onZero: false }, axisTick: { show: false }, splitLine: { show: !axis.log, lineStyle: { color: rule } },
    axisLabel: {
      show: !axis.log, formatter: (v) => number(v, 14), color: ink, hideOverlap: true,
      showMinLabel: axis.fixedMin && null, showMaxLabel: axis.fixedMax && null,
    },
  });
  // Returns the width of the labels of a y axis, or a little more.
  const labelWidth = (axis) => {
    const step = 10 ** Math.floor(Math.log10((axis.max - axis.min) / 8));
    const labels = axis.log
      ? logTicks(Math.log10(axis.min), Math.log10(axis.max), 6).map(([, text]) => text || "")
      : [0, 1, 2].flatMap((k) => [axis.min, axis.max].map((v) => number((Math.round(v / step) + k) * step, 14)));
    return Math.max(28, ...labels.map((text) => measure(text, 12)));
  };

  const dashes = { dashed: [6, 3.5], dotted: [1.8, 2.6] };
  // The corners are those of the still, in a box whose centre is the point.
  const shapes = { triangle: "path://M-14 14M0 -14L12.1 7L-12.1 7ZM14 14" };
  const enlarged = { circle: 1, rect: 0.9, triangle: 1.4, diamond: 1.27 };

  // Returns the ECharts series that draw s.
  const seriesOptions = (panel, s) => {
    const x = scale(panel.x), y = scale(panel.y), color = colour(s);
    const pen = { stroke: color, lineWidth: s.size, lineDash: dashes[s.dash], fill: "none" };
    const tint = { fill: color, opacity: page.dark ? 0.35 : 0.27 };
    const common = { name: s.name || undefined, color, clip: true, emphasis: { disabled: true } };
    const tooltip = (describe) => ({
      formatter: ({ dataIndex }) => add(document.createElement("div"), { whiteSpace: "pre" }, [s.name, ...describe(dataIndex)].filter(Boolean).join("\n")),
    });
    const say = (axis, fallback, text) => `${axis.label || fallback} = ${text}`;
    const custom = (data, renderItem, more) => ({ ...common, type: "custom", data, renderItem, silent: true, z: 2, ...more });
    const line = (points, style) => ({ type: "polyline", shape: { points }, style });
    const indexes = (values) => [...(values ?? []).keys()].filter((i) => values[i] !== null);

    if (s.kind === "hline" || s.kind === "vline") {
      return [custom(indexes(s.x ?? s.y), ({ coordSys: f }, api) => {
        const [px, py] = api.coord([x(s.x?.[0] ?? panel.x.min), y(s.y?.[0] ?? panel.y.min)]);
        return line(s.x ? [[px, f.y], [px, f.y + f.height]] : [[f.x, py], [f.x + f.width, py]], pen);
      })];
    }
    if (s.kind === "band") {
      const runs = [];
      for (const i of indexes(s.x)) (i > 0 && s.x[i - 1] !== null ? runs.at(-1) : runs[runs.push([]) - 1]).push(i);
      return [custom([...runs.keys()], ({ dataIndex }, api) => {
        const edge = (ys) => runs[dataIndex].map((i) => api.coord([x(s.x[i]), y(ys[i])]));
        const points = [...edge(s.y), ...edge(s.y2).reverse()];
        return points.length > 2 ? { type: "polygon", shape: { points }, style: tint } : line(points, { ...tint, ...pen, lineWidth: 3 });
      }, { z: 1 })];
    }
    if (s.kind === "bars") {
      const corners = (api, i) => [[i, 0], [i, s.y[i]], [i + 1, s.y[i]], [i + 1, 0]].map(([k, h]) => api.coord([x(s.x[k]), y(h)]));
      const bins = indexes(s.y);
      return [
        custom(bins, ({ dataIndex }, api) => ({ type: "polygon", shape: { points: corners(api, dataIndex) }, style: tint }), {
          z: 1, silent: false,
          tooltip: tooltip((i) => [say(panel.x, "x", `${number(s.x[i], 6)} to ${number(s.x[i + 1], 6)}`), say(panel.y, "y", number(s.y[i], 6))]),
        }),
        custom(bins.slice(0, 1), (_, api) => line([corners(api, 0)[0], ...bins.flatMap((i) => corners(api, i).slice(1, 3)), corners(api, bins.at(-1))[3]], pen)),
      ];
    }

    const data = (s.x ?? []).map((v, i) => [x(v), y(s.y[i])]);
    const describe = tooltip((i) => panel.picture ? [] : [
      say(panel.x, "x", number(s.x[i], 7)),
      say(panel.y, "y", number(s.y[i], 7) + (s.err && s.err[i] !== null ? " ± " + number(s.err[i], 2) : "")),
      s.doubts?.[i] && "doubtful: " + s.doubts[i],
    ]);
    const curve = {
      ...common, type: "line", data, z: 3, showSymbol: false,
      lineStyle: { width: s.kind === "line" ? s.size : 1.2, type: dashes[s.dash] ?? "solid" },
    };
    const dots = (more) => ({ ...common, type: "scatter", data, z: 4, tooltip: describe, itemStyle: { opacity: 1 }, ...more });
    if (s.kind === "line") {
      if (panel.picture) return [curve];
      // Unseen markers carry the tooltips. A point between two gaps is a dot.
      const alone = data.filter((_, i) => s.x[i] !== null && (s.x[i - 1] ?? null) === null && (s.x[i + 1] ?? null) === null);
      const targets = dots({ z: 3, symbolSize: 9, itemStyle: { opacity: 0 }, emphasis: { itemStyle: { opacity: 0.5 } } });
      return [curve, ...(data.length <= 5000 ? [targets] : []), ...(alone.length ? [dots({ data: alone, symbolSize: 2 * s.size, silent: true })] : [])];
    }
    const hollow = { opacity: 1, color: paper, borderColor: color, borderWidth: 1.3 };
    const options = [dots({
      data: data.map((value, i) => (s.doubts?.[i] ? { value, itemStyle: hollow } : value)),
      symbol: shapes[s.marker] ?? s.marker, symbolSize: s.size * enlarged[s.marker], silent: panel.picture && !s.name,
      itemStyle: s.open ? hollow : { opacity: 1 },
    })];
    if (s.joined) options.push(curve);
    const bars = indexes(s.err).filter((i) => s.err[i] > 0);
    if (bars.length) {
      options.push(custom(bars, ({ dataIndex }, api) => {
        const i = bars[dataIndex], w = 0.45 * s.size;
        const [px, low] = api.coord([x(s.x[i]), y(s.y[i] - s.err[i])]), [, high] = api.coord([x(s.x[i]), y(s.y[i] + s.err[i])]);
        return line([[px - w, low], [px + w, low], [px, low], [px, high], [px - w, high], [px + w, high]], { stroke: color, lineWidth: 1.1, lineJoin: "bevel", fill: "none" });
      }, { z: 3 }));
    }
    return options;
  };

  const heatOption = (panel) => {
    const h = panel.heat, x = scale(panel.x), y = scale(panel.y), n = h.centerX.length;
    const cells = [...h.z.keys()].filter((k) => h.z[k] !== null);
    const place = (index) => [cells[index] % n, Math.floor(cells[index] / n)];
    return {
      type: "custom", clip: true, z: 1, emphasis: { disabled: true },
      data: cells.map((k, index) => [x(h.centerX[place(index)[0]]), y(h.centerY[place(index)[1]]), h.z[k]]),
      renderItem: ({ dataIndex }, api) => {
        const [i, j] = place(dataIndex);
        const [left, top] = api.coord([x(h.x[i]), y(h.y[j + 1])]).map(Math.round), [right, bottom] = api.coord([x(h.x[i + 1]), y(h.y[j])]).map(Math.round);
        const style = { fill: api.visual("color") };
        return { type: "rect", shape: { x: left, y: top, width: right - left, height: bottom - top }, style, emphasis: { style } };
      },
      tooltip: {
        formatter: ({ dataIndex }) => {
          const [i, j] = place(dataIndex);
          const rows = [[panel.x.label || "x", h.centerX[i]], [panel.y.label || "y", h.centerY[j]], [h.name || "z", h.z[cells[dataIndex]]]];
          return add(document.createElement("div"), { whiteSpace: "pre" }, rows.map(([name, v]) => `${name} = ${number(v, 7)}`).join("\n"));
        },
      },
    };
  };

  // Returns the legend's entry for the series of one name, as an image of them.
  const legendEntry = (name, series) => {
    const canvas = Object.assign(document.createElement("canvas"), { width: 72, height: 36 }), g = canvas.getContext("2d");
    g.setTransform(3, 0, 0, 3, 36, 18);
    const outlines = { circle: "M3.3 0A3.3 3.3 0 1 1 3.3 -.01Z", rect: "M-3 -3H3V3H-3Z", triangle: "M0 -4.5L4 2.3H-4Z", diamond: "M0 -4L4 0L0 4L-4 0Z" };
    for (const s of series) {
      Object.assign(g, { fillStyle: colour(s), strokeStyle: colour(s), lineWidth: s.kind === "line" ? s.size : 1.2 });
      g.setLineDash(dashes[s.dash] ?? []);
      if (s.kind === "band" || s.kind === "bars") {
        g.fillStyle = colour(s) + "59";
        g.fillRect(-11, -5, 22, 10);
        if (s.kind === "bars") g.strokeRect(-11, -5, 22, 10);
      } else if (s.kind !== "points" || s.joined) {
        g.stroke(new Path2D("M-12 0H12"));
      }
      if (s.kind === "points") {
        g.setLineDash([]);
        if (s.open) g.fillStyle = paper;
        g.fill(new Path2D(outlines[s.marker]));
        if (s.open) g.stroke(new Path2D(outlines[s.marker]));
      }
    }
    return { name, icon: "image://" + canvas.toDataURL() };
  };

  const width = Math.min(scene.width, page.width);
  const columns = width < scene.width ? Math.max(1, Math.min(scene.columns, Math.floor(width / 230))) : scene.columns;
  const w = Math.floor(width / columns), h = scene.height / Math.ceil(scene.panels.length / scene.columns);
  const names = (panel) => [...new Set((panel.series ?? []).map((s) => s.name).filter(Boolean))];
  const titleHeight = (panel) => 19 * (panel.title?.split("\n") ?? []).reduce((n, t) => n + Math.ceil(1.05 * measure(t, 14) / (w - 100) || 1), 0);
  const above = (panel) => {
    let rows = 0, used = w;
    for (const name of names(panel)) {
      const length = 24 + 5 + measure(name, 12) + 12;
      if (used + length > w - 20) [rows, used] = [rows + 1, 0];
      used += length;
    }
    return Math.max(titleHeight(panel), 19) + 10 + (rows ? 24 * rows : 0);
  };

  const drawPanel = (parent, panel, top) => {
    const height = Math.max(h, 0.72 * h + top + 46);
    const chart = page.init(add(parent, { width: w + "px", height: height + "px" }));
    const labels = labelWidth(panel.y);
    const grid = { show: !panel.picture, borderColor: ink, z: 2, top, bottom: 46, left: labels + (panel.y.label ? 38 : 16), right: panel.heat ? 84 : 20 };
    if (panel.picture) {
      const dx = panel.x.max - panel.x.min, dy = panel.y.max - panel.y.min, unit = Math.min((w - 16) / dx, (height - top - 8) / dy);
      grid.left = grid.right = (w - unit * dx) / 2;
      grid.bottom = (height - top - 8 - unit * dy) / 2 + 8;
      grid.top = top + grid.bottom - 8;
      panel = { ...panel, series: panel.series?.map((s) => (s.diameter ? { ...s, size: Math.min(s.size, s.diameter * unit) } : s)) };
    }
    const series = (panel.series ?? []).flatMap((s) => seriesOptions(panel, s));
    const option = {
      animation: false, progressive: 0, textStyle: { fontFamily: page.font }, grid, series,
      title: { text: panel.title, left: "center", textStyle: { color: ink, fontSize: 14, lineHeight: 19, fontWeight: "normal", width: w - 100, overflow: "break" } },
      legend: {
        top: Math.max(titleHeight(panel), 19) + 6, itemWidth: 24, itemHeight: 12, itemGap: 12, textStyle: { color: ink }, inactiveColor: "#888888",
        data: names(panel).map((name) => legendEntry(name, panel.series.filter((s) => s.name === name))),
      },
      tooltip: { confine: true, backgroundColor: paper, borderColor: faint, padding: 6, textStyle: { color: ink, fontSize: 12 } },
      xAxis: axisOption(panel.x, panel.picture, 26, (w - grid.left - grid.right) / 80),
      yAxis: axisOption(panel.y, panel.picture, labels + 16, (height - top - 46) / 55),
      toolbox: {
        itemSize: 12, right: 4, iconStyle: { borderColor: faint },
        feature: { dataZoom: { filterMode: "none", title: { zoom: "Zoom", back: "Back" }, brushStyle: { color: "#88888844" } } },
      },
    };
    if (panel.heat) {
      const { min, max } = panel.heat.scale, digits = Math.min(17, 3 + Math.max(0, Math.floor(Math.log10(Math.abs(max) / (max - min)))));
      series.unshift(heatOption(panel));
      option.visualMap = {
        seriesIndex: 0, dimension: 2, min, max, inRange: { color: panel.heat.ramp }, hoverLink: false,
        right: 14, top: top - 5, itemWidth: 14, itemHeight: height - top - 46 - 44, textStyle: { color: ink }, text: [number(max, digits), number(min, digits)],
      };
      option.graphic = { type: "text", right: 2, top: "middle", rotation: Math.PI / 2, style: { text: panel.heat.name, fill: ink, font: `13px ${page.font}` } };
    }
    series.push(...[panel.x, panel.y].flatMap((axis, k) => (axis.log ? [logRuler(k)] : [])));
    for (const s of series) s.progressive = 0;
    chart.setOption(option);
    // A drag zooms at once, and a double click goes all the way back.
    chart.dispatchAction({ type: "takeGlobalCursor", key: "dataZoomSelect", dataZoomSelectActive: true });
    chart.getZr().on("dblclick", () => chart.dispatchAction({ type: "dataZoom", start: 0, end: 100 }));
    for (const note of panel.notes ?? []) add(parent, { color: faint, fontSize: "11px", padding: "0 8px", textAlign: panel.picture ? "center" : "left" }, note);
  };

  if (scene.title) add(element, { width: width + "px", color: ink, fontSize: "15px", textAlign: "center", whiteSpace: "pre-wrap" }, scene.title);
  const table = add(element, { display: "grid", gridTemplateColumns: `repeat(${columns}, ${w}px)` });
  scene.panels.forEach((panel, i) => {
    const first = i - (i % columns);
    drawPanel(add(table, {}), panel, Math.max(...scene.panels.slice(first, first + columns).map(above)));
  });
}
