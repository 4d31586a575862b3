// The browser's half of canvas.py: it draws a plotly figure in JupyterLab's current theme.

function load(source) {
  const module = { exports: {} };
  new Function("module", "define", source)(module);
  return module.exports;
}

// A grey as far from the dark theme's paper (17) as `color` is from white. Hues stay as they are.
function opposite(color) {
  const text = { white: "#ffffff", black: "#000000" }[color] ?? color;
  const hex = /^#(\w\w)\1\1$|^#(\w)\2\2$/.exec(text);
  const rgb = /^rgba?\((\d+), ?\1, ?\1(?:, ?([\d.]+))?\)$/.exec(text);
  if (!hex && !rgb) return color;
  const level = hex ? parseInt(hex[1] ?? hex[2].repeat(2), 16) : Number(rgb[1]);
  const grey = Math.round(17 + 238 * (1 - level / 255) ** 0.85);
  return `rgba(${grey}, ${grey}, ${grey}, ${rgb?.[2] ?? 1})`;
}

// Colour maps are the same in both themes, and so is the white ink that is drawn on them.
function darken(value, path = "") {
  if (Array.isArray(value)) return value.map((item) => darken(item, path));
  if (value?.constructor === Object) {
    const entries = Object.entries(value);
    return Object.fromEntries(entries.map(([key, item]) => [key, darken(item, `${path}.${key}`)]));
  }
  if (typeof value !== "string" || !/color(way)?$/.test(path)) return value;
  const onMap = value === "white" && !/(bgcolor|fillcolor|marker\.line\.color)$/.test(path);
  return onMap ? value : opposite(value);
}

function render({ model, el }) {
  const Plotly = (globalThis.treerbPlotly ??= load(model.get("library")));
  const plot = el.appendChild(document.createElement("div"));
  plot.className = "lab-figure";

  async function draw() {
    const revision = model.get("revision");
    const dark = document.body.dataset.jpThemeLight === "false";
    const figure = JSON.parse(model.get("figure"));
    const { data, layout } = dark ? darken(figure) : figure;
    plot.style.height = `${layout.height ?? 450}px`;
    const live = { uirevision: "keep the zoom", clickanywhere: true, autosize: true };
    await Plotly.react(plot, data, { ...live, ...layout }, model.get("config"));
    Object.assign(plot.dataset, { revision, theme: dark ? "dark" : "light" });
  }

  function report({ xaxes, xvals, yvals }) {
    if (xaxes?.length) {
      model.send({ panel: Number(xaxes[0]._id.slice(1) || 1), x: xvals[0], y: yvals[0] });
    }
  }

  // Wait for a width: a figure first drawn off the page keeps a legend laid out for a narrow one.
  let started;
  const theming = new MutationObserver(draw);
  const resizing = new ResizeObserver(() => {
    if (!plot.offsetWidth) return;
    if (started) return started.then(() => Plotly.Plots.resize(plot));
    started = draw().then(() => plot.on("plotly_click", report));
    model.on("change:revision", draw);
    theming.observe(document.body, { attributeFilter: ["data-jp-theme-light"] });
  });
  resizing.observe(el);
  return () => {
    resizing.disconnect();
    theming.disconnect();
    model.off("change:revision", draw);
    Plotly.purge(plot);
  };
}

export default { render };
