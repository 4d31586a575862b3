// Plays the frames that tools/book/frames.py recorded. Nothing loads until a lab nears the window.
// `darken` comes from the notebooks' own labs, in treerb_lite/labs/canvas.js.

(() => {
  const STATIC = new URL(".", document.currentScript.src);
  const CONFIG = { displayModeBar: false, showSendToCloud: false };
  const scripts = new Map();

  // A script tag works for a site opened from disk, where fetch does not.
  function load(path) {
    if (!scripts.has(path)) {
      scripts.set(path, new Promise((resolve, reject) => {
        const script = add(document.head, "script", { src: new URL(path, STATIC) });
        script.onload = () => resolve(script.packed);
        script.onerror = () => {
          scripts.delete(path);
          reject(new Error(`${path} did not load`));
        };
      }));
    }
    return scripts.get(path);
  }

  async function unpack(name) {
    const bytes = Uint8Array.from(atob(await load(`frames/${name}.js`)), (c) => c.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    return new Response(stream).json();
  }

  // A large trace has a file of its own, and the frame holds only its name.
  async function frame(name) {
    const figure = await unpack(name);
    const data = figure.data.map((trace) => (typeof trace === "string" ? unpack(trace) : trace));
    return { ...figure, data: await Promise.all(data) };
  }

  function add(parent, tag, properties = {}) {
    return parent.appendChild(Object.assign(document.createElement(tag), properties));
  }

  // An input whose value is the number of a position.
  function addControl(parent, { label, texts, start, menu }) {
    const field = add(parent, "label");
    add(field, "span", { textContent: label });
    if (menu) {
      const select = add(field, "select");
      texts.forEach((text, k) => select.add(new Option(text, k, false, k === start)));
      return select;
    }
    const range = add(field, "input", { type: "range", max: texts.length - 1, value: start });
    const readout = add(field, "span", { className: "lab-value", ariaHidden: "true" });
    const read = () => (readout.textContent = range.ariaValueText = texts[range.value]);
    range.addEventListener("input", read);
    read();
    return range;
  }

  // The explorer's button, which steps its last slider, ε, from loose to tight.
  function addBuildButton(parent, range, shown) {
    const button = add(parent, "button", { type: "button", textContent: "Build" });
    let run = null;
    const end = () => ([run, button.textContent] = [null, "Build"]);
    button.onclick = async () => {
      if (run) return end();
      const mine = (run = {});
      button.textContent = "Stop";
      for (let k = +range.value ? range.value - 1 : +range.max; run === mine; k--) {
        range.value = k;
        range.dispatchEvent(new Event("input", { bubbles: true }));
        if (k === 0) return end();
        await Promise.all([shown(), new Promise((resolve) => setTimeout(resolve, 450))]);
      }
    };
  }

  // A figure is laid out for one width. It shrinks a little to fit, and beyond that it scrolls.
  function addFigure(parent, { title, width, height }) {
    const view = add(parent, "div", { className: "lab-view", tabIndex: 0 });
    const room = add(view, "div", { className: "lab-room", role: "img", ariaLabel: title });
    const plot = add(room, "div", { className: "lab-figure" });
    function fit() {
      const scale = Math.min(1, Math.max(0.75, view.clientWidth / width));
      plot.style.transform = `scale(${scale})`;
      room.style.width = `${Math.floor(scale * width)}px`;
      room.style.height = `${scale * height}px`;
    }
    plot.style.width = `${width}px`;
    fit();
    new ResizeObserver(() => requestAnimationFrame(fit)).observe(view);
    return plot;
  }

  function start(element) {
    const lab = JSON.parse(element.dataset.lab);
    const heading = add(element, "div", { className: "lab-heading" });
    add(heading, "b", { textContent: lab.title });
    const moving = lab.controls.filter(({ texts }) => texts.length > 1);
    const held = lab.controls.filter(({ texts }) => texts.length === 1);
    const row = add(element, "div", { className: "lab-controls" });
    const inputs = moving.map((control) => addControl(row, control));
    const fixed = held.map(({ label, texts }) => `${label}: ${texts[0]}`).join(" · ");
    if (fixed) add(heading, "span", { className: "lab-fixed", textContent: fixed });
    const status = add(element, "div", { className: "lab-status", role: "status" });
    const plot = addFigure(element, lab);

    const wanted = () => moving.reduce((n, { texts }, k) => n * texts.length + +inputs[k].value, 0);
    async function draw(number) {
      if (number !== wanted()) return; // the slider has moved on
      const [figure] = await Promise.all([frame(lab.frames[number]), load("plotly.js")]);
      const theme = document.documentElement.dataset.theme;
      const { data, layout } = theme === "dark" ? darken(figure) : figure;
      // Without dragging, a finger on the figure scrolls the page.
      await Plotly.react(plot, data, { ...layout, width: lab.width, dragmode: false }, CONFIG);
      status.textContent = figure.status;
      Object.assign(element.dataset, { frame: number, theme });
    }
    let shown = Promise.resolve();
    function show() {
      const number = wanted();
      shown = shown.then(() => draw(number)).catch((error) => {
        status.textContent = `This frame cannot be shown: ${error.message}.`;
      });
    }

    row.addEventListener("input", show);
    if (lab.grows) addBuildButton(row, inputs.at(-1), () => shown);
    const nearby = new IntersectionObserver((entries) => {
      if (!entries.some((entry) => entry.isIntersecting)) return;
      nearby.disconnect();
      new MutationObserver(show).observe(document.documentElement, { attributeFilter: ["data-theme"] });
      show();
    }, { rootMargin: "300px" });
    nearby.observe(element);
  }

  addEventListener("DOMContentLoaded", () => document.querySelectorAll(".lab").forEach(start));
})();
