// Keeps a reader's place, lands on what a link names, and saves files from disk.
"use strict";

// A number such as 5.3 or B.1 is one word.
const WORD = /(?:\d+|\b[A-Za-z])(?:\.\d+)+|\p{Script=Greek}|[\p{Script=Latin}\p{N}_]+/gu;
const inArticle = (selector) => [...document.querySelectorAll(`article ${selector}`)];

// Marks whole words, and the formulas that hold one of the symbols.
function mark(root, words) {
  for (const formula of root.querySelectorAll("mjx-container"))
    if (words.some((word) => word.length === 1 && formula.textContent.normalize("NFKC").includes(word)))
      formula.classList.add("marked");
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  const texts = [];
  while (walker.nextNode())
    if (!walker.currentNode.parentElement.closest("mjx-container")) texts.push(walker.currentNode);
  for (const text of texts)
    for (const found of [...text.data.matchAll(WORD)].reverse()) {
      if (!words.includes(found[0].normalize("NFKC"))) continue;
      const range = new Range();
      range.setStart(text, found.index);
      range.setEnd(text, found.index + found[0].length);
      range.surroundContents(Object.assign(document.createElement("mark"), { className: "marked" }));
    }
}

const target = () => document.getElementById(decodeURIComponent(location.hash.slice(1)));
const afterLayout = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done, 50)));

// The browser's own jump comes before the charts and formulas have taken their room.
async function land() {
  for (let fold = target(); (fold = fold?.closest("details")); fold = fold.parentElement)
    fold.open = true;
  await afterLayout();
  target()?.scrollIntoView({ behavior: "instant" });
}

const place = {
  key: () => `${location.href} ${document.lastModified}`,
  save() {
    const folds = inArticle("details").map((fold) => fold.open);
    const controls = inArticle("figure input").map(({ value, checked }) => ({ value, checked }));
    sessionStorage.setItem(place.key(), JSON.stringify({ folds, controls, top: scrollY }));
  },
  saved() {
    const returned = performance.getEntriesByType("navigation")[0]?.type !== "navigate";
    return returned && JSON.parse(sessionStorage.getItem(place.key()));
  },
  async restore({ folds, controls, top }) {
    inArticle("details").forEach((fold, n) => (fold.open = folds[n]));
    inArticle("figure input").forEach((input, n) => {
      Object.assign(input, controls[n]);
      if (input.type === "range" || input.checked)
        input.dispatchEvent(new Event("input", { bubbles: true }));
    });
    await afterLayout();
    scrollTo({ top, behavior: "instant" });
  },
};

// As in TeX, a formula may break after a relation or an operator, and here after a comma.
function allowBreaks() {
  const signs = "span.math:not(table *) :is(mjx-math, mjx-math > mjx-mrow) > mjx-mo";
  for (const sign of inArticle(`${signs}:is([space="3"], [space="4"], :has(.mjx-c2C))`))
    sign.after(Object.assign(document.createElement("span"), { className: "may-break" }));
}

function signScrolling() {
  const observer = new ResizeObserver((boxes) => requestAnimationFrame(() => {
    for (const { target: box } of boxes)
      (box.closest("div.math") ?? box).classList.toggle("scrolls", box.scrollWidth > box.clientWidth + 1);
  }));
  inArticle(":is(div.math mjx-container, .pst-scrollable-table-container)").forEach((box) => observer.observe(box));
}

// A page on disk may not fetch or download another file, but it may run a script.
function saveFile(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

addEventListener("click", (event) => {
  const link = event.target.closest("a[href]");
  link?.closest("dialog")?.close();
  const root = new URL(document.documentElement.dataset.content_root, location).href;
  const file = link?.href.startsWith(root) && link.href.slice(root.length);
  if (!/^(notebooks|_sources)\//.test(file)) return;
  event.preventDefault();
  document.head.appendChild(document.createElement("script")).src = `${root}_saved/${file}.js`;
});

window.pageReady = (async () => {
  let moved = false; // a reader who has not waited keeps the place that they chose
  for (const type of ["wheel", "touchmove", "keydown", "pointerdown"])
    addEventListener(type, () => (moved = true), { once: true, passive: true });
  await new Promise((done) => addEventListener("load", done));
  await Promise.all([window.MathJax?.startup?.promise, window.chartsDrawn]);
  await document.fonts.ready;
  allowBreaks();
  signScrolling();
  const asked = new URLSearchParams(location.search).get("mark");
  if (asked && target()) mark(target(), asked.split(" "));
  if (!moved) await (place.saved() ? place.restore(place.saved()) : land());
  addEventListener("pagehide", place.save);
  addEventListener("hashchange", () => target()?.closest("details:not([open])") && land());
})();
