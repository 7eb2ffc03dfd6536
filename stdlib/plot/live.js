// Draws a scene (see internal/scene) with one ECharts chart for each panel. The
// files in live/ are its parts. It follows the layouts of the still, as far as
// the width of the page allows.
function (echarts, element, scene, page) {
  "use strict";
  const { dark, font } = page;
  const theme = {
    dark,
    font,
    ink: dark ? "#e4e4e4" : "#1a1a1a",
    faint: dark ? "#b0b0b0" : "#555555",
    rule: dark ? "#ffffff1c" : "#00000014",
    paper: dark ? "#1c1c1c" : "#ffffff",
    colour: (s) => (dark ? s.color.dark : s.color.light),
  };
  const { ink, faint } = theme,
    text = typesetter(scene, theme);
  const add = (parent, style) => {
    const div = parent.appendChild(document.createElement("div"));
    Object.assign(div.style, style);
    return div;
  };

  const ends = (axis) => [axis.min, axis.max].map(scale(axis));
  const axisOption = (axis) => ({ type: "value", show: false, min: ends(axis)[0], max: ends(axis)[1] });
  const widest = (labels) => Math.max(...labels.map((label) => text.wrap(label, 12, Infinity).width));
  // Returns the width of the labels of a y axis, with room for the digit that zooming adds.
  const labelWidth = (axis, height) =>
    widest(ticksOf(axis, 1, ...ends(axis), height).map(([, label]) => label || "")) + 7;

  const width = Math.min(scene.width, page.width);
  const columns = width < scene.width ? Math.max(1, Math.min(scene.columns, Math.floor(width / 260))) : scene.columns;
  const w = Math.floor(width / columns);

  // Returns the texts of a panel, and the room that they need around its frame.
  const measure = (panel, layout) => {
    const xLabel = text.wrap(panel.x.label, 13, 0.8 * w);
    const [yLabel, zLabel] = [panel.y.label, panel.heat?.name].map((label) => text.wrap(label, 13, layout.height + 70));
    const title = text.wrap(panel.title, 14, w - 100); // the corner is the toolbox's
    const bar = panel.heat ? 33 + widest(layout.zTicks.map((tick) => tick.label)) : 0;
    const left = panel.picture ? 8 : yLabel.height + labelWidth(panel.y, layout.height) + 11;
    let right = panel.picture ? 8 : panel.heat ? bar + zLabel.height + 4 : 18;
    const legend = legendOf(panel, layout, w, w - left - right, text);
    if (legend.side === "beside") right += legend.width;
    const top = Math.max(title.height, 19) + 8 + (legend.side === "above" ? legend.height + 2 : 0);
    return { panel, layout, title, xLabel, yLabel, zLabel, legend, bar, left, right, top };
  };

  const drawPanel = (parent, { panel, layout, title, xLabel, yLabel, zLabel, legend, bar, left, right }, top) => {
    const frame = { x: left, y: top, width: w - left - right, height: layout.height };
    if (panel.picture) {
      const dx = panel.x.max - panel.x.min,
        dy = panel.y.max - panel.y.min;
      const unit = Math.min(frame.width / dx, frame.height / dy);
      Object.assign(frame, { x: left + (frame.width - unit * dx) / 2, width: unit * dx, height: unit * dy });
      const shrunk = (s) => (s.diameter ? { ...s, size: Math.min(s.size, s.diameter * unit) } : s);
      panel = { ...panel, series: panel.series?.map(shrunk) };
    }
    const middle = frame.x + frame.width / 2,
      end = frame.x + frame.width,
      bottom = frame.y + frame.height;
    const height = Math.max(
      bottom + (panel.picture ? 8 : 30 + xLabel.height),
      legend.side === "beside" ? top + legend.height : 0,
    );
    const chart = page.init(add(parent, { width: w + "px", height: Math.ceil(height) + "px" }));
    const upright = (words, x) => words.draw(x, frame.y + frame.height / 2, { anchor: 0.5, upright: true });
    const shapes = [
      ...xLabel.draw(middle, bottom + 24, { anchor: 0.5 }),
      ...upright(yLabel, 2),
      ...upright(zLabel, end + bar),
      ...(panel.heat ? colourBar(panel.heat, layout.zTicks, end + 12, frame, theme) : []),
      ...(text.maths(panel.title) ? title.draw(w / 2, 3, { anchor: 0.5 }) : []),
      ...legendShapes(legend, frame, w, chart, scene, theme),
    ];
    const overData = (shape) =>
      shape.children ? shape.children.forEach(overData) : Object.assign(shape, { z: 10, cursor: "default" });
    shapes.forEach(overData);

    const series = (panel.series ?? []).flatMap((s) => seriesOptions(scene, panel, s, theme, text));
    if (panel.picture) series.forEach((s, i) => Object.assign(s, { z: 2 + i / series.length })); // in their order
    const option = {
      animation: false,
      progressive: 0,
      textStyle: { fontFamily: font },
      series,
      graphic: shapes,
      legend: { show: false },
      grid: {
        show: !panel.picture,
        borderColor: ink,
        z: 2,
        left: frame.x,
        top,
        width: frame.width,
        height: frame.height,
      },
      title: {
        text: text.plain(panel.title),
        show: !text.maths(panel.title),
        left: "center",
        textStyle: {
          color: ink,
          fontSize: 14,
          lineHeight: 19,
          fontWeight: "normal",
          width: w - 100,
          overflow: "break",
        },
      },
      tooltip: {
        confine: true,
        backgroundColor: theme.paper,
        borderColor: faint,
        padding: 6,
        textStyle: { color: ink, fontSize: 12 },
      },
      xAxis: axisOption(panel.x),
      yAxis: axisOption(panel.y),
      toolbox: {
        itemSize: 12,
        right: 4,
        iconStyle: { borderColor: faint },
        feature: {
          dataZoom: { filterMode: "none", title: { zoom: "Zoom", back: "Back" }, brushStyle: { color: "#88888844" } },
        },
      },
    };
    if (panel.heat) {
      const { min, max } = panel.heat.scale;
      series.unshift(heatOption(panel, text));
      option.visualMap = { show: false, seriesIndex: 0, dimension: 2, min, max, inRange: { color: panel.heat.ramp } };
    }
    if (!panel.picture) series.push(...[panel.x, panel.y].map((axis, k) => axisMarks(axis, k, !panel.heat, theme)));
    for (const s of series) s.progressive = 0;
    chart.setOption(option);
    // A drag zooms at once, and a double click goes all the way back. Turning that on draws the
    // chart again, so it waits for the mouse, which never comes to most of those that a slider makes.
    const zoomOnDrag = { type: "takeGlobalCursor", key: "dataZoomSelect", dataZoomSelectActive: true };
    chart.getDom().addEventListener("pointerenter", () => chart.dispatchAction(zoomOnDrag), { once: true });
    chart.getZr().on("dblclick", () => chart.dispatchAction({ type: "dataZoom", start: 0, end: 100 }));
    for (const note of panel.notes ?? []) parent.append(text.element(note, 11, w, faint, panel.picture));
  };

  if (scene.title) add(element, { width: width + "px" }).append(text.element(scene.title, 15, width, ink, true));
  const table = add(element, { display: "grid", gridTemplateColumns: `repeat(${columns}, ${w}px)` });
  const measured = scene.panels.map((panel, i) => measure(panel, scene.layouts[i]));
  measured.forEach((panel, i) => {
    const first = i - (i % columns); // the frames of one row line up
    drawPanel(add(table, {}), panel, Math.max(...measured.slice(first, first + columns).map(({ top }) => top)));
  });
}
