// Runs the packed script of a chart. Every chart holds this much as plain text.
async (kind, packed) => {
  const unpack = (text) => {
    const bytes = new Blob([Uint8Array.from(atob(text), (c) => c.charCodeAt(0))]);
    return new Response(bytes.stream().pipeThrough(new DecompressionStream("gzip"))).text();
  };
  const scripts = (window.tracerlabScripts ??= {});
  (await (scripts[kind] ??= unpack(packed).then((code) => new Function("kind", "unpack", code))))(kind, unpack);
}
