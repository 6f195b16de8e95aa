// Each check returns a list of faults. page_checks.py runs them inside a page.
window.checks = (() => {
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const brief = (node) => node.textContent.trim().replace(/\s+/g, " ").slice(0, 70);
  const named = (figure) => `chart "${brief(figure.querySelector("figcaption"))}"`;
  const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const marks = (figure) =>
    all(".role-mark > *", figure).filter((mark) => mark.getAttribute("opacity") !== "0");
  const picture = (figure) => marks(figure).map((mark) => mark.outerHTML).join("");

  const channels = (colour) => colour.match(/[\d.]+/g).map(Number);

  function luminance(colour) {
    const [r, g, b] = colour.map((value) => {
      const share = value / 255;
      return share <= 0.04045 ? share / 12.92 : ((share + 0.055) / 1.055) ** 2.4;
    });
    return 0.2126 * r + 0.7152 * g + 0.0722 * b;
  }

  function contrast(colour, opacity, node) {
    while (node.parentElement && !getComputedStyle(node).backgroundColor.startsWith("rgb("))
      node = node.parentElement;
    const behind = channels(getComputedStyle(node).backgroundColor);
    const seen = channels(colour).map((value, n) => opacity * value + (1 - opacity) * behind[n]);
    const pair = [seen, behind].map(luminance);
    return (Math.max(...pair) + 0.05) / (Math.min(...pair) + 0.05);
  }

  function scrollsInItsBox(node) {
    for (let box = node.parentElement; !box.matches("article"); box = box.parentElement)
      if (/auto|scroll/.test(getComputedStyle(box).overflowX) && !box.matches(".admonition"))
        return true;
    return false;
  }

  return {
    maths() {
      const prose = document.querySelector("article").cloneNode(true);
      all("pre, code, script, style, svg, .math", prose).forEach((node) => node.remove());
      const raw = prose.textContent.match(/.{0,25}(\\[a-zA-Z]{2,}|\$\$|\{[a-z:]+\}`|:::).{0,25}/g);
      return [
        ...all("mjx-merror, article mjx-mtext[style*='red']").map(
          (node) => `broken maths: ${brief(node.closest("mjx-container"))}`),
        ...all("article .math").filter((node) => !node.querySelector("mjx-container"))
          .map((node) => `maths not typeset: ${brief(node)}`),
        ...(raw ?? []).map((text) => `raw markup: ${text}`),
      ];
    },

    cells: () => [
      ...all(".output.stderr, .output.traceback").map((node) => `cell warning: ${brief(node)}`),
      ...all("script[type*='jupyter.widget-view']").map(() => "a widget with no kernel"),
    ],

    folds: () => [
      ...all("div.solution:not(details:not([open]) > *)").map((node) => `not folded: ${brief(node)}`),
      ...all("article summary").filter((row) => row.checkVisibility() && row.offsetHeight < 44)
        .map((row) => `too low for a finger: ${brief(row)}`),
      ...all("article summary").filter((row) => brief(row) === "Proof")
        .map((row) => row.nextElementSibling)
        .filter((body) => body.id !== "proof" || brief(body).startsWith("Proof"))
        .map((body) => `wrongly headed "Proof": ${brief(body)}`),
    ],

    formulas: () => [
      ...all("article span.math:not(table *) mjx-math").flatMap((formula) => {
        const line = formula.closest("p, li, dt, dd, summary, div").getBoundingClientRect();
        const parts = all(":scope > :not(.may-break)", formula).map((p) => p.getBoundingClientRect());
        const broken = parts.some((part, n) => n && part.left < parts[n - 1].right - 8);
        if (parts.some((part) => part.right > line.right + 2))
          return [`formula cut off: ${brief(formula.parentElement)}`];
        const short = formula.offsetWidth < 0.7 * line.width;
        return broken && short ? [`formula broken for no reason: ${brief(formula.parentElement)}`] : [];
      }),
      ...all("article div.math mjx-container").filter((box) =>
        box.scrollWidth > box.clientWidth + 1 &&
        !getComputedStyle(box.parentElement, "::before").content.includes("scrolls"),
      ).map((box) => `no sign that it scrolls: ${brief(box)}`),
    ],

    // Of the slide on show.
    slide() {
      const content = Reveal.getCurrentSlide().firstChild;
      const box = content.getBoundingClientRect();
      const scale = box.width / content.offsetWidth;
      const size = (node) => parseFloat(getComputedStyle(node).fontSize) * scale * node.currentCSSZoom;
      const small = (selector, least) =>
        all(selector, content).filter((node) => size(node) < least).slice(0, 1)
          .map((node) => `text of ${size(node).toFixed(1)} px: ${brief(node)}`);
      const touched = all(".controls :is(.navigate-left, .navigate-right), .slide-number")
        .map((control) => control.getBoundingClientRect())
        .some(({ left, right }) => right > box.left && left < box.right);
      return [
        ...(box.top < 0 || box.bottom > innerHeight || box.right > innerWidth ? ["off the screen"] : []),
        ...(content.scrollWidth > content.offsetWidth + 20 ? ["too wide"] : []),
        ...(touched ? ["an arrow is on the slide"] : []),
        ...small("p, td, pre, figcaption, label", 14),
        ...small("svg text", 10),
      ];
    },

    charts: () =>
      all("figure.chart").flatMap((figure) => {
        const drawn = marks(figure).map((mark) => mark.getBBox());
        if (!drawn.some((box) => box.width + box.height > 0)) return [`${named(figure)} is empty`];
        if (/NaN|undefined/.test(picture(figure))) return [`${named(figure)} has a NaN`];
        const box = figure.getBoundingClientRect();
        const svg = figure.querySelector("svg");
        if (Math.abs(svg.getAttribute("width") - box.width) > 12)
          return [`${named(figure)} is ${svg.getAttribute("width")} px in ${box.width} px`];
        const plot = svg.querySelector(".role-scope > g > .background, .root > g > .background");
        const cut = all("text", svg).filter((text) => {
          const { left, right, top, width } = text.getBoundingClientRect();
          const shown = width && text.getAttribute("opacity") !== "0";
          return shown && (left < box.left - 3 || right > box.right + 3 || top < box.top - 3);
        });
        return [
          ...cut.map((text) => `${named(figure)} cuts off "${brief(text)}"`),
          ...(plot.getBBox().width < 0.4 * box.width ? [`${named(figure)} is squeezed`] : []),
        ];
      }),

    async sliders() {
      const faults = [];
      for (const slider of all("article input[type=range]")) {
        const figure = slider.closest("figure");
        const pictures = new Set();
        for (const value of [0, slider.max >> 1, slider.max, slider.value]) {
          slider.value = value;
          slider.dispatchEvent(new Event("input", { bubbles: true }));
          await frame();
          pictures.add(picture(figure));
        }
        if (pictures.size === 1) faults.push(`${named(figure)} ignores its slider`);
      }
      for (const figure of all("figure.chart:has(.chart-buttons)")) {
        const pictures = new Set();
        for (const button of all(".chart-buttons input", figure)) {
          button.click();
          await frame();
          pictures.add(picture(figure));
        }
        if (pictures.size === 1) faults.push(`${named(figure)} ignores its buttons`);
      }
      return faults;
    },

    // In screens, with the folds closed. The stretches are those without a figure.
    reading() {
      const shown = (selector) => all(`article ${selector}`).filter((n) => n.checkVisibility());
      const page = document.querySelector("article").getBoundingClientRect();
      const boxes = shown("figure").map((figure) => figure.getBoundingClientRect());
      const starts = [-scrollY, ...boxes.map((box) => box.bottom)];
      const ends = [...boxes.map((box) => box.top), page.bottom];
      const cells = shown(".cell > .cell_input").map((code) => code.parentElement);
      return {
        screens: document.documentElement.scrollHeight / innerHeight,
        stretches: ends.map((end, n) => (end - starts[n]) / innerHeight),
        cells: cells.length,
        silent: cells.filter((cell) => !cell.querySelector(".cell_output")).length,
        sideways: shown(".cell pre, .cell .text_html, div.math mjx-container")
          .filter((box) => box.scrollWidth > box.clientWidth + 1)
          .map((box) => `${box.localName}: ${brief(box)}`),
      };
    },

    contrast: () =>
      all("figure.chart").flatMap((figure) => {
        const faint = (node, least) => {
          const { fill, stroke, opacity } = getComputedStyle(node);
          // A pale tint still shows on white, but not on black.
          const share = document.documentElement.dataset.theme === "dark" ? +opacity || 1 : 1;
          const colours = [fill, stroke].filter((colour) => colour.startsWith("rgb("));
          return colours.length && colours.every((colour) => contrast(colour, share, figure) < least);
        };
        const text = all("svg text", figure).find((node) => faint(node, 3));
        const mark = marks(figure).find((node) => faint(node, 1.5));
        return [
          ...(text ? [`${named(figure)} has faint text: "${brief(text)}"`] : []),
          ...(mark ? [`${named(figure)} has faint marks`] : []),
        ];
      }),

    width() {
      const screen = document.documentElement.clientWidth;
      const wide = all("article *:not(svg *, mjx-container *)").filter(
        (node) => node.getBoundingClientRect().right > screen + 1 && !scrollsInItsBox(node));
      const innermost = wide.filter((node) => !wide.some((o) => o !== node && node.contains(o)));
      const faults = innermost.map((node) => `too wide: <${node.localName}> ${brief(node)}`);
      if (document.documentElement.scrollWidth > screen) faults.push("the page scrolls sideways");
      return faults;
    },
  };
})();
