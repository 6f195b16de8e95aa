// Draws the figures that smartcharge.charts leaves in a page.
"use strict";

const SLIDER = "smartcharge_slider";

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// A slider or buttons in the page's own HTML, where labels wrap and can be read aloud.
function makeControl(spec, name) {
  const position = spec.params.find((param) => param.name === SLIDER);
  if (!position) return null;
  const texts = spec.params.find((param) => param.name === `${SLIDER}_texts`).value;
  const { labels, name: title } = position.bind;
  const box = document.createElement(labels ? "div" : "label");
  box.className = labels ? "chart-buttons" : "chart-slider";
  box.dataset.preventSwipe = ""; // or a finger on it would turn a slide
  labels?.forEach((label, value) => {
    const button = add(box, "label", { textContent: label });
    add(button, "input", { type: "radio", name, value, checked: value === position.value });
  });
  const text = add(box, "span");
  const slider = labels ? null : add(box, "input", { type: "range", min: 0, max: texts.length - 1 });
  // On Back, a browser would set the control to its last value and tell no one.
  box.querySelectorAll("input").forEach((input) => (input.autocomplete = "off"));
  if (slider) slider.value = position.value;
  else Object.assign(box, { role: "radiogroup", ariaLabel: title });
  const describe = (value) => {
    text.textContent = texts[value];
    text.hidden = texts[value] === `${title.trim()}: ${labels?.[value]}`;
    slider?.setAttribute("aria-valuetext", texts[value]);
  };
  box.addEventListener("input", (event) => describe(event.target.value));
  describe(position.value);
  delete position.bind;
  delete spec.title;
  return box;
}

// Vega would follow the window, and so redraw a hidden chart with no width at all.
function ignoreWindow(spec) {
  delete spec.signals?.find((signal) => signal.name === "width")?.on;
  return spec;
}

async function draw(figure, number) {
  const spec = JSON.parse(figure.querySelector("script").textContent);
  const canvas = document.createElement("div");
  canvas.className = "chart-canvas";
  figure.prepend(canvas);
  const control = makeControl(spec, `chart-${number}`);
  if (control) canvas.after(control);

  const { view } = await vegaEmbed(canvas, spec, { patch: ignoreWindow });
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", spec.description);
  const follow = () =>
    view.signal(SLIDER, Number(control.querySelector(":checked, [type=range]").value)).resize().runAsync();
  control?.addEventListener("input", follow);
  if (control) await follow(); // it may have been moved while the chart was on its way
  // A finger does not hover, so a tap shows the values. They go when anything changes.
  const showValues = (event, item) => view.tooltip()(null, event, item, item?.tooltip);
  view.addEventListener("click", showValues);
  for (const type of ["scroll", "input", "slidechanged"])
    addEventListener(type, showValues, { passive: true });
  // Its box changes with the window, a solution unfolding or a sidebar closing.
  const fit = async () => {
    if (!canvas.clientWidth) return;
    // Forced: Vega keeps the plot's inner width here, which the new outer one may equal.
    await view.signal("width", canvas.clientWidth, { force: true }).resize().runAsync();
    await view.resize().runAsync(); // again, in case the legend has wrapped
  };
  let width = 0;
  new ResizeObserver(() => width !== (width = canvas.clientWidth) && fit()).observe(canvas);
}

window.chartsDrawn = Promise.all([...document.querySelectorAll("figure.chart")].map(draw));
