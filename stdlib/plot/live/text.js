// Text with maths, as shapes for ECharts. The boxes come from internal/typeset,
// which has settled their heights. Their widths depend on the page's font.

const typesetter = (scene, theme) => {
  const ruler = document.createElement("canvas").getContext("2d");
  const fontOf = (box, size) =>
    `${box.italic ? "italic " : ""}${box.bold ? "bold " : ""}${box.size * size}px ${theme.font}`;
  const measure = (box, size) => {
    ruler.font = fontOf(box, size);
    return ruler.measureText(box.text).width;
  };
  const maths = (source) => (Object.hasOwn(scene.maths ?? {}, source) ? scene.maths[source] : undefined);

  // Adds the runs and strokes of a box to out, and returns where it ends. This is Box.Place, in pixels.
  const place = (box, size, x, y, out = { runs: [], strokes: [] }) => {
    y -= (box.rise ?? 0) * size;
    if (box.text) {
      const font = fontOf(box, size),
        last = out.runs.at(-1),
        end = x + measure(box, size);
      if (last?.font === font && last.y === y && last.end === x)
        Object.assign(last, { text: last.text + box.text, end });
      else out.runs.push({ text: box.text, font, size: box.size * size, x, y, end });
      x = end;
    }
    if (box.stroke) out.strokes.push(box.stroke.map(([dx, dy]) => [x + dx * size, y - dy * size]));
    for (const child of box.row ?? []) x = place(child, size, x, y, out);
    const widths = (box.stack ?? []).map((child) => place(child, size, 0, 0)),
      widest = Math.max(0, ...widths);
    box.stack?.forEach((child, i) => {
      if (child.rule) out.strokes.push([x, x + widest].map((end) => [end, y - (child.rise ?? 0) * size]));
      else place(child, size, x + (box.centered ? (widest - widths[i]) / 2 : 0), y, out);
    });
    return x + widest + (box.gap ?? 0) * size;
  };
  const line = (words, size) => {
    const out = { runs: [], strokes: [] },
      row = words.flatMap((word) => [{ text: " ", size: 1 }, word]).slice(1);
    const width = place({ row }, size, 0, 0, out);
    const above = Math.round(Math.max(size, ...out.runs.map((run) => 0.82 * run.size - run.y)));
    const below = Math.round(Math.max(0.35 * size, ...out.runs.map((run) => 0.24 * run.size + run.y)));
    return { ...out, width, above, below };
  };

  // Breaks a text into lines that fit the width. Its draw returns their shapes,
  // below (x, y) or, if they are upright, to the right of it.
  const wrap = (source, size, width) => {
    const split = (text) =>
      text
        .split(/[^\S\u00a0]+/)
        .filter(Boolean)
        .map((text) => ({ text, size: 1 }));
    const lines = [];
    for (const words of maths(source)?.paragraphs ?? (source ? source.split("\n").map(split) : [])) {
      let held = [];
      for (const word of words ?? []) {
        if (held.length && line([...held, word], size).width > width) lines.push(line(held.splice(0), size));
        held.push(word);
      }
      lines.push(line(held, size));
    }
    const draw = (x, y, { anchor = 0, upright = false, color = theme.ink } = {}) => {
      let down = 0;
      return lines.map(({ runs, strokes, width, above, below }) => {
        const along = -anchor * width,
          baseline = (down += above + below) - below;
        // ECharts cannot set text on its baseline, which lies this far below the middle.
        const letters = runs.map(({ text, font, x, y, size }) => ({
          type: "text",
          style: { text, font, x, y: y - 0.3 * size, verticalAlign: "middle", fill: color },
        }));
        const children = [
          ...letters,
          ...strokes.map((points) => polyline(points, { stroke: color, lineWidth: 0.07 * size })),
        ];
        const at = upright
          ? { x: x + baseline, y: y - along, rotation: Math.PI / 2 }
          : { x: x + along, y: y + baseline };
        return { type: "group", ...at, children };
      });
    };
    const height = lines.reduce((sum, l) => sum + l.above + l.below, 0);
    return { width: Math.max(0, ...lines.map((l) => l.width)), height, draw };
  };

  // Returns an element that shows a text outside the charts: as text, or as SVG if it has maths.
  const element = (source, size, width, color, centered) => {
    const div = document.createElement("div");
    Object.assign(div.style, { color, fontSize: size + "px", padding: "0 8px", whiteSpace: "pre-wrap" });
    div.style.textAlign = centered ? "center" : "left";
    if (!maths(source)) return Object.assign(div, { textContent: source });
    const add = (parent, name, attributes) => {
      const node = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", name));
      for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
      return node;
    };
    const words = wrap(source, size, width - 16),
      anchor = centered ? 0.5 : 0;
    const svg = add(div, "svg", {
      width: words.width + 1,
      height: words.height,
      role: "img",
      "aria-label": maths(source).plain,
    });
    for (const { x, y, children } of words.draw(anchor * words.width, 0, { anchor })) {
      const group = add(svg, "g", { transform: `translate(${x} ${y})`, fill: color });
      for (const { shape, style: s } of children) {
        if (shape) add(group, "polyline", { points: shape.points.join(" "), fill: "none", stroke: color });
        else {
          const node = add(group, "text", { x: s.x, y: s.y, "dominant-baseline": "central" });
          Object.assign(Object.assign(node, { textContent: s.text }).style, { font: s.font, whiteSpace: "pre" });
        }
      }
    }
    return div;
  };
  return { wrap, element, maths, plain: (source) => maths(source)?.plain ?? source };
};
