// Numbers and the marks of axes. These follow Axis.Ticks in internal/scene, and
// are needed here as well for zooming. A logarithmic axis is a linear one of the
// exponent: those of ECharts 5.4 misplace their ticks unless they end at powers of ten.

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
// Returns about n round values from lo to hi, with their labels.
const linearTicks = (lo, hi, n) => {
  const unit = 10 ** Math.floor(Math.log10((hi - lo) / n)),
    ticks = [];
  const step = unit * [1, 2, 5, 10].find((m) => (hi - lo) / (m * unit) <= 1.25 * n);
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9)),
    size = Math.max(-lo, hi);
  const plain = size >= 1e-3 && size < 1e6;
  for (let k = Math.ceil(lo / step - 1e-9); k <= hi / step + 1e-9 && ticks.length < 100; k++) {
    ticks.push([k * step, plain ? (k * step).toFixed(decimals).replace("-", "−") : number(k * step, 15)]);
  }
  return ticks.length < 3 && n < 10 ? linearTicks(lo, hi, n + 1) : ticks;
};
// Returns the same for the exponents from lo to hi. A minor tick has no label.
const logTicks = (lo, hi, n) => {
  if (hi - lo < 0.7) return linearTicks(10 ** lo, 10 ** hi, n);
  let ticks;
  const count = (label) => {
    ticks = [];
    for (let e = Math.floor(lo - 1e-9); e <= hi + 1e-9; e++) {
      for (let m = 1; m <= (hi - lo > 10 ? 1 : 9); m++) {
        const at = e + Math.log10(m);
        if (at >= lo - 1e-9 && at <= hi + 1e-9) ticks.push([m * 10 ** e, label(m, e)]);
      }
    }
    return ticks.filter(([, text]) => text).length;
  };
  for (let stride = Math.ceil((hi - lo) / (1.5 * n)); stride >= 1; stride--) {
    if (count((m, e) => m === 1 && e % stride === 0 && "10" + raised(e)) >= 3) return ticks;
  }
  for (const multiples of [
    [1, 3],
    [1, 2, 5],
    [1, 2, 3, 5],
    [1, 2, 3, 5, 7],
  ]) {
    if (count((m, e) => multiples.includes(m) && number(m * 10 ** e, 3)) >= Math.min(Math.floor(n), 4)) break;
  }
  return ticks;
};
// Returns the ticks of the x (k = 0) or y axis of this length, whose ends are scaled already.
const ticksOf = (axis, k, lo, hi, length) => {
  const letterWidth = 7.5;
  for (let n = Math.max(3, Math.floor(length / (k ? 40 : 45))); ; n--) {
    const ticks = (axis.log ? logTicks : linearTicks)(lo, hi, n),
      labels = ticks.map(([, text]) => text).filter(Boolean);
    if (k || n <= 3 || labels.length * letterWidth * (1 + Math.max(...labels.map((text) => text.length))) <= length)
      return ticks;
  }
};
// Returns a series that draws the marks of the x (k = 0) or y axis, and with ruled the lines across.
const axisMarks = (axis, k, ruled, { ink, rule, font }) => ({
  type: "custom",
  data: [0],
  silent: true,
  z: 0,
  renderItem: ({ coordSys: f }, api) => {
    const ends = [axis.min, axis.max].map(scale(axis)),
      bottom = f.y + f.height;
    const [first, last] = ends.map((v) => api.coord([v, v])[k]),
      perPixel = (ends[1] - ends[0]) / (last - first);
    const [lo, hi] = (k ? [bottom, f.y] : [f.x, f.x + f.width]).map((pixel) => ends[0] + (pixel - first) * perPixel);
    const children = ticksOf(axis, k, lo, hi, k ? f.height : f.width).flatMap(([value, text]) => {
      const at = first + (scale(axis)(value) - ends[0]) / perPixel;
      const place = (inwards) => (k ? [f.x + inwards, at] : [at, bottom - inwards]);
      const line = (to, stroke) => polyline([place(0), place(to)], { stroke, lineWidth: 1 });
      if (!text) return [line(-2.5, ink)];
      const [x, y] = place(-8),
        aligned = k ? { align: "right", verticalAlign: "middle" } : { align: "center" };
      const style = { text, x, y, fill: ink, font: `12px ${font}`, ...aligned };
      return [line(-4.5, ink), { type: "text", style }, ...(ruled ? [line(k ? f.width : f.height, rule)] : [])];
    });
    return { type: "group", children, $mergeChildren: false };
  },
});
