// Starts a deck once its mathematics and charts have their sizes.
"use strict";

const [WIDTH, HEIGHT] = [1000, 600];

// Text and charts give way in turn. Captions and controls keep their size.
function fit(content) {
  for (let step = 1; step <= 10 && content.offsetHeight > HEIGHT; step++) {
    content.style.fontSize = `${28 - step}px`;
    content.style.setProperty("--zoom", 1.35 - 0.045 * step);
  }
  content.style.scale = Math.min(1, HEIGHT / content.offsetHeight);
}

window.deckReady = (async () => {
  await MathJax.startup.promise;
  await document.fonts.ready;
  await window.chartsDrawn;
  await new Promise((done) => setTimeout(done, 100));
  document.querySelectorAll(".slides > section > div").forEach(fit);
  await new Promise((done) => setTimeout(done, 100)); // for the charts' new widths
  document.body.classList.add("started");
  // A clicker's keys must still turn the page after a control has been used.
  addEventListener("pointerup", () => setTimeout(() => document.activeElement.blur()));
  await Reveal.initialize({
    width: WIDTH + 100, // the arrows stand beside the slide
    height: HEIGHT,
    margin: 0.03,
    controlsLayout: "edges",
    center: false,
    hash: true,
    slideNumber: "c/t",
    transition: "none",
    scrollActivationWidth: null,
    pdfMaxPagesPerSlide: 1,
  });
})();
