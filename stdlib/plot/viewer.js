// Finds the figures of models (see internal/scene/model.go) that are still stills, and draws each
// on a canvas. A solid model turns under the mouse, and one with frames gets a player.
// If anything fails, the still stays.
function (kind) {
  "use strict";
  const add = (parent, tag, style, properties) => {
    const element = Object.assign(parent.appendChild(document.createElement(tag)), properties);
    Object.assign(element.style, style);
    return element;
  };
  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  const channels = (hex) => [1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16));
  const mix = (a, b, share) => a.map((v, i) => Math.round(v + share * (b[i] - v)));
  const isDark = (element) => dot(getComputedStyle(element).color.match(/[\d.]+/g).map(Number), [0.3, 0.6, 0.1]) > 128;
  const dashes = { dashed: [6, 3.5], dotted: [1.8, 2.6] };

  // Returns the directions that are to the right, upwards and towards the eye.
  const axesOf = (model, { azimuth, elevation }) => {
    if (!model.solid) return [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
    const [sinA, cosA, sinE, cosE] = [azimuth, elevation].flatMap((angle) => [Math.sin(angle), Math.cos(angle)]);
    return [[cosA, sinA, 0], [-sinA * sinE, cosA * sinE, cosE], [sinA * cosE, -cosA * cosE, sinE]]
      .map((v) => [0, 1, 2].map((k) => dot(v, model.upright.map((row) => row[k]))));
  };

  // Returns the middle of the model, and half the width and height that it needs however it is turned.
  const boundsOf = (model) => {
    const points = [...model.balls, ...model.sticks]
      .flatMap((m) => (m.length > 4 ? [m.slice(1, 4), m.slice(4)] : [m.slice(1)]));
    const ends = [0, 1, 2].map((k) =>
      points.reduce(([lo, hi], p) => [Math.min(lo, p[k]), Math.max(hi, p[k])], [Infinity, -Infinity]));
    const middle = ends.map(([lo, hi]) => (lo + hi) / 2);
    const radius = points.reduce((most, p) => Math.max(most, Math.hypot(...p.map((v, k) => v - middle[k]))), 0);
    const margin = 0.6 * Math.max(...model.looks.map((look) => look.diameter ?? 0));
    return { middle, half: ends.map(([lo, hi]) => (model.solid ? radius : (hi - lo) / 2) + margin) };
  };

  // Paints a ball, or a stick if the look has no marker. The mark is in pixels.
  const paint = (g, look, { x, y, toX, toY, radius }, { dark, faded, solid }) => {
    const own = channels(dark ? look.color.dark : look.color.light), paper = dark ? [17, 17, 17] : [255, 255, 255];
    const shade = (colour) => `rgb(${mix(colour, paper, faded)})`;
    const shape = (colour, r) => {
      g.fillStyle = shade(colour);
      g.beginPath();
      if (look.marker === "rect") g.rect(x - 0.9 * r, y - 0.9 * r, 1.8 * r, 1.8 * r);
      else g.arc(x, y, r, 0, 2 * Math.PI);
      g.fill();
    };
    if (!look.marker) {
      Object.assign(g, { strokeStyle: shade(own), lineWidth: look.width, lineCap: look.dash ? "butt" : "round" });
      g.setLineDash(dashes[look.dash] ?? []);
      g.beginPath();
      g.moveTo(x, y);
      g.lineTo(toX, toY);
      g.stroke();
    } else if (look.open) {
      shape(own, 1.12 * radius);
      shape(paper, 0.72 * radius);
    } else if (solid) {
      shape(mix(own, [0, 0, 0], 0.45), radius);
      shape(own, 0.88 * radius);
    } else {
      shape(own, radius);
    }
  };

  // Returns the context of a canvas of this size in the page's pixels, cleared.
  const surface = (canvas, width, height) => {
    const ratio = window.devicePixelRatio || 1;
    Object.assign(canvas, { width: width * ratio, height: height * ratio });
    Object.assign(canvas.style, { width: width + "px", height: height + "px" });
    const g = canvas.getContext("2d");
    g.scale(ratio, ratio);
    return g;
  };

  const drawModel = (g, model, state, { middle, unit, width, height, dark }) => {
    const axes = axesOf(model, state), frame = model.frames?.[state.frame];
    const see = (m, i) => axes.map((axis) => dot(axis, [m[i] - middle[0], m[i + 1] - middle[1], m[i + 2] - middle[2]]));
    const mark = (look, from, to) => ({
      look, near: (from[2] + to[2]) / 2, radius: (unit * (look.diameter ?? 0)) / 2,
      x: width / 2 + unit * from[0], y: height / 2 - unit * from[1],
      toX: width / 2 + unit * to[0], toY: height / 2 - unit * to[1],
    });
    const marks = [
      ...model.sticks.slice(0, frame?.sticks).map((s) => mark(model.looks[s[0]], see(s, 1), see(s, 4))),
      ...model.balls.map((b, i) => mark(model.looks[frame ? frame.looks[i] : b[0]], see(b, 1), see(b, 1))),
    ].sort((a, b) => a.look.layer - b.look.layer || a.near - b.near);
    const [far, near] =
      marks.reduce(([lo, hi], m) => [Math.min(lo, m.near), Math.max(hi, m.near)], [Infinity, -Infinity]);
    for (const m of marks) {
      const faded = m.look.layer === 0 && near > far ? (0.55 * (near - m.near)) / (near - far) : 0;
      if (!state.hidden.has(m.look)) paint(g, m.look, m, { dark, faded, solid: model.solid });
    }
    if (!model.solid) return;
    // The directions of x, y and z, in a corner.
    Object.assign(g, { font: "11px sans-serif", textAlign: "center", textBaseline: "middle" });
    for (const [k, name] of [..."xyz"].entries()) {
      const at = (length) => [32 + length * axes[0][k], height - 32 - length * axes[1][k]], [toX, toY] = at(20);
      const grey = { color: { light: "#777777", dark: "#9a9a9a" }, width: 1 };
      paint(g, grey, { x: 32, y: height - 32, toX, toY }, { dark, faded: 0 });
      g.fillStyle = g.strokeStyle;
      g.fillText(name, ...at(27));
    }
  };

  // Lets the mouse, a finger and the arrow keys turn the model. Scrolling is left to the page, unless Ctrl is down.
  const makeTurnable = (canvas, model, state, redraw) => {
    const turn = (right, down) => {
      const radiansPerPixel = 0.01;
      state.azimuth -= radiansPerPixel * right;
      state.elevation = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, state.elevation + radiansPerPixel * down));
      redraw();
    };
    Object.assign(canvas, { tabIndex: 0, title: "Drag to turn, Ctrl-scroll to zoom, double-click to go back" });
    Object.assign(canvas.style, { cursor: "grab", touchAction: "pan-y", outline: "none" });
    canvas.dataset.lmSuppressShortcuts = "true"; // or JupyterLab takes the arrow keys
    let last;
    canvas.onpointerdown = (event) => {
      if (event.button === 0) canvas.setPointerCapture((last = event).pointerId);
    };
    canvas.onpointermove = (event) => {
      if (!canvas.hasPointerCapture(event.pointerId)) return;
      turn(event.clientX - last.clientX, event.clientY - last.clientY);
      last = event;
    };
    canvas.onkeydown = (event) => {
      const step = { ArrowLeft: [-10, 0], ArrowRight: [10, 0], ArrowUp: [0, -10], ArrowDown: [0, 10] }[event.key];
      if (!step) return;
      event.preventDefault();
      turn(...step);
    };
    canvas.onwheel = (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      state.zoom = Math.max(0.5, Math.min(20, state.zoom * 1.002 ** -event.deltaY));
      redraw();
    };
    canvas.ondblclick = () => {
      Object.assign(state, { azimuth: model.azimuth, elevation: model.elevation, zoom: 1 });
      redraw();
    };
  };

  const addPlayer = (parent, { frames, rate }, state, redraw) => {
    const row = add(parent, "div", { display: "flex", alignItems: "center", gap: "10px", padding: "4px 8px" });
    const button = add(row, "button", { width: "5em", cursor: "pointer" }, { type: "button" });
    const slider = add(row, "input", { flex: "1", minWidth: "0" },
      { type: "range", max: frames.length - 1, ariaLabel: "Frame" });
    const longest = frames.reduce((most, frame) => Math.max(most, frame.caption.length), 0);
    const caption = add(row, "output", { width: longest + 1 + "ch", textAlign: "left", whiteSpace: "pre" });
    let timer;
    const show = (frame) => {
      state.frame = slider.value = frame;
      caption.textContent = frames[frame].caption;
      redraw();
    };
    const pause = () => {
      timer = clearInterval(timer);
      button.textContent = "Play";
    };
    const step = () => {
      show(Math.min(state.frame + 1, frames.length - 1));
      if (state.frame === frames.length - 1 || !parent.isConnected) pause();
    };
    button.onclick = () => {
      if (timer) return pause();
      if (state.frame === frames.length - 1) show(0);
      timer = setInterval(step, 1000 / rate);
      button.textContent = "Pause";
    };
    slider.oninput = () => {
      pause();
      show(slider.valueAsNumber);
    };
    pause();
    show(frames.length - 1);
  };

  // Builds one panel, and returns the function that draws it.
  const addPanel = (parent, { title, notes, legend: hasLegend, model }, mostHeight, write) => {
    model.sticks ??= [];
    const state = { azimuth: model.azimuth, elevation: model.elevation, zoom: 1, hidden: new Set() };
    const { middle, half } = boundsOf(model);
    const heading = write(parent, title, 14);
    const legend = add(parent, "div",
      { display: "flex", flexWrap: "wrap", justifyContent: "center", gap: "2px 12px", margin: "4px" });
    const canvas = add(parent, "canvas", { display: "block" }, { role: "img", ariaLabel: heading.textContent });
    let waiting = false;
    const redraw = () => {
      if (!waiting) requestAnimationFrame(draw);
      waiting = true;
    };
    const samples = model.looks.filter((look) => look.name && hasLegend).map((look) => {
      const entry = add(legend, "span", { display: "flex", alignItems: "center", gap: "4px", cursor: "pointer" });
      const sample = add(entry, "canvas");
      write(entry, look.name, 12).style.padding = "0";
      entry.onclick = () => {
        if (!state.hidden.delete(look)) state.hidden.add(look);
        entry.style.opacity = state.hidden.has(look) ? 0.4 : 1;
        redraw();
      };
      return { look, sample };
    });
    const draw = () => {
      waiting = false;
      const width = parent.clientWidth, dark = isDark(parent);
      if (!width) return;
      const fit = Math.min((width - 8) / half[0], (mostHeight - 8) / half[1]) / 2;
      const height = Math.ceil(2 * fit * half[1]) + 8;
      drawModel(surface(canvas, width, height), model, state, { middle, unit: fit * state.zoom, width, height, dark });
      const largest = Math.max(...samples.map(({ look }) => look.diameter ?? 0));
      for (const { look, sample } of samples) {
        const mark = { x: look.marker ? 10 : 1, y: 6, toX: 19, toY: 6, radius: 2 + (3 * look.diameter) / largest };
        paint(surface(sample, 20, 12), look, mark, { dark, faded: 0 });
      }
    };
    if (model.solid) makeTurnable(canvas, model, state, redraw);
    if (model.frames) addPlayer(parent, model, state, redraw);
    for (const note of notes ?? []) write(parent, note, 11).style.opacity = 0.75;
    return draw;
  };

  const start = (figure, scene) => {
    const element = add(figure, "div", { maxWidth: scene.width + "px", textAlign: "center", fontSize: "12px" });
    try {
      const text = typesetter(scene, { font: getComputedStyle(figure).fontFamily });
      const write = (parent, source, size) =>
        parent.appendChild(text.element(source ?? "", size, scene.width / scene.columns, "currentColor", true));
      write(element, scene.title, 15);
      const table = add(element, "div",
        { display: "grid", gridTemplateColumns: `repeat(${scene.columns}, minmax(0, 1fr))` });
      const panels = scene.panels.map((panel) => addPanel(add(table, "div"), panel, scene.height, write));
      // A change of theme shows in the attributes of the page. A figure that has left the page stops
      // watching them, so that it can be freed, and starts again if a notebook puts it back.
      const theme = new MutationObserver(() => setTimeout(update, 50));
      let drawn;
      const update = () => {
        theme.disconnect();
        if (!figure.isConnected) return;
        for (const node of [document.documentElement, document.body]) theme.observe(node, { attributes: true });
        const now = `${isDark(figure)} ${element.clientWidth}`;
        if (drawn !== now) panels.forEach((draw) => draw());
        drawn = now;
      };
      update();
      new ResizeObserver(() => requestAnimationFrame(update)).observe(element);
      figure.querySelector(".tracerlab-still").style.display = "none";
      figure.dataset.live = "true";
    } catch (error) {
      element.remove();
      console.error("TracerLab: the figure stays a still:", error);
    }
  };

  for (const script of document.querySelectorAll(`script[data-tracerlab-model="${kind}"]`)) {
    if (script.tracerlabStarted) continue;
    script.tracerlabStarted = true;
    start(script.parentElement, JSON.parse(script.textContent));
  }
}
