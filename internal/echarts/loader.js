// Finds the charts of one kind that are still stills, and draws them.
// If anything fails, the still stays.
function (kind, version, servedPath, address, unpack, draw) {
  "use strict";
  const shared = (window.tracerlabECharts ??= {});

  // Runs a UMD script as a CommonJS module. That hides the "define" of
  // require.js, which nbconvert's pages load.
  const run = (source, echarts) => {
    const module = { exports: {} };
    new Function("module", "exports", "require", "define", "echarts", source)
      .call(window, module, module.exports, () => echarts, undefined, echarts);
    return module.exports;
  };
  const download = async (url) => {
    const response = await fetch(url);
    if (!response.ok) throw new Error(url + ": " + response.status);
    return response.text();
  };
  const complain = (error) => console.warn("TracerLab: the figure stays a still:", error);
  const fetchLibrary = async () => {
    const config = document.getElementById("jupyter-config-data");
    const server = config ? JSON.parse(config.textContent).baseUrl : document.body.dataset.baseUrl;
    return server ? download(server + servedPath).catch(() => download(address)) : download(address);
  };
  // Only some charts carry the library. One that does may join the page later,
  // so each new chart has those that are waiting look again.
  const waiting = (shared.waiting ??= []);
  waiting.splice(0).forEach((wake) => wake());
  const source = async () => {
    for (let fetching; ; ) {
      const packed = document.querySelector(`script[data-tracerlab-echarts="${version}"]`);
      if (packed) return unpack(packed.textContent);
      const woken = new Promise((wake) => waiting.push(wake));
      if (document.readyState === "loading") {
        await Promise.race([woken, new Promise((loaded) => document.addEventListener("DOMContentLoaded", loaded))]);
        continue;
      }
      fetching ??= fetchLibrary().catch((error) => (fetching = void complain(error)));
      const text = await Promise.race([fetching.then((text) => text ?? woken), woken]);
      if (text) return text;
    }
  };
  // A chart with extensions gets a library of its own, as some need ECharts 4.
  const load = async (assets) => {
    let echarts = assets.some((url) => url.endsWith("echarts@4.min.js")) ? undefined : run(await source());
    for (const url of assets) {
      const exports = run(await download(url), echarts);
      if (exports.init && exports.version) echarts = exports;
    }
    if (!assets.length) window.echarts ??= echarts;
    return echarts;
  };
  const library = (assets) => {
    const key = [version, ...assets].join(" ");
    return (shared[key] ??= load(assets).catch((error) => {
      delete shared[key];
      throw error;
    }));
  };

  // Charts are redrawn when the theme changes, and freed once they have left the
  // page. A notebook may put a cell back, so a freed chart can be drawn again.
  const live = (shared.live ??= new Set());
  if (!shared.watching) {
    shared.watching = true;
    const refresh = () => setTimeout(() => live.forEach((update) => update()), 50);
    for (const node of [document.documentElement, document.body]) {
      new MutationObserver(refresh).observe(node, { attributes: true });
    }
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", refresh);
  }

  const start = async (script) => {
    const figure = script.parentElement, still = figure.querySelector(".tracerlab-still");
    const { data, assets } = JSON.parse(await unpack(script.textContent));
    const echarts = await library(assets ?? []);
    const element = figure.appendChild(document.createElement("div"));
    let charts = [], drawn = "", failed = false;
    const clear = () => {
      charts.forEach((chart) => chart.dispose());
      charts = [];
      element.replaceChildren();
      still.style.display = "";
      delete figure.dataset.live;
    };
    const update = () => {
      if (!figure.isConnected) {
        clear();
        drawn = "";
        live.delete(update);
        return;
      }
      const style = getComputedStyle(figure), width = figure.clientWidth;
      const [r, g, b] = style.color.match(/[\d.]+/g).map(Number);
      const dark = 0.3 * r + 0.6 * g + 0.1 * b > 128;
      if (failed || !width || drawn === `${dark} ${width}`) return;
      clear();
      drawn = `${dark} ${width}`;
      live.add(update);
      const init = (...args) => charts[charts.push(echarts.init(...args)) - 1];
      try {
        draw(echarts, element, data, { dark, width, font: style.fontFamily, init });
        still.style.display = "none";
        figure.dataset.live = "true";
      } catch (error) {
        failed = true;
        clear();
        console.error("TracerLab: the figure stays a still:", error);
      }
    };
    new ResizeObserver(() => requestAnimationFrame(update)).observe(figure);
    update();
  };

  for (const script of document.querySelectorAll(`script[data-tracerlab-chart="${kind}"]`)) {
    if (script.tracerlabStarted) continue;
    script.tracerlabStarted = true;
    start(script).catch(complain);
  }
}
