// Answers Sphinx's search page from the book's passages, with Sphinx's own stemmer.
"use strict";

// How much it counts that the words stand in each kind of passage.
const WEIGHTS = {
  title: 14, heading: 8, statement: 8, equation: 6, name: 4, text: 1, row: 1, code: 0.2,
};
const IN_AN_ASSIGNMENT = 0.6; // the chapter that teaches a thing comes first
const DEFINED_IN_BOLD = 5;
const DEFINED_IN_NOTATION = 20;
const GREEK = Object.fromEntries(
  `alpha α beta β gamma γ delta δ epsilon ε zeta ζ eta η theta θ iota ι kappa κ lambda λ mu μ
  nu ν xi ξ pi π rho ρ sigma σ tau τ upsilon υ phi φ chi χ psi ψ omega ω ell l`
    .match(/\S+ \S/g).map((pair) => pair.split(" ")),
);
const MATHS = /(\\\(.*?\\\))/;
const stemmer = new Stemmer();

// "theta" and "\vartheta" are θ, and "Lambda" is Λ.
function letter(name) {
  const bare = name.replace(/^\\(var)?/, "");
  const found = Object.hasOwn(GREEK, bare.toLowerCase()) && GREEK[bare.toLowerCase()];
  return found && (/^[A-Z]/.test(bare) ? found.toUpperCase() : found);
}

// A symbol keeps its case. A word is known by its stem.
const known = new Map();
function keyOf(word) {
  if (!known.has(word))
    known.set(word, letter(word) || (word.length > 1 ? stemmer.stemWord(word.toLowerCase()) : word));
  return known.get(word);
}

function words(text) {
  return text.split(MATHS).flatMap((part, inMaths) => {
    if (inMaths % 2 === 0) return part.normalize("NFKC").match(WORD) ?? [];
    const names = part.match(/\\[a-zA-Z]+|[a-zA-Z]/g) ?? [];
    return names.map((name) => (name.length > 1 ? letter(name) : name)).filter(Boolean);
  });
}

function keys(text) {
  const all = words(text);
  const telling = all.filter((word) => !stopwords.includes(word.toLowerCase()) || /^[A-Z]$/.test(word));
  return (telling.length ? telling : all).map(keyOf);
}

function score(passage, wanted, page) {
  const share = wanted.filter((key) => passage.keys.includes(key)).length / wanted.length;
  const holds = (run) => ` ${run.join(" ")} `.includes(` ${wanted.join(" ")} `);
  // "Theorem 7.3" finds Lemma 7.3, since statements share one counter.
  const numbered = passage.kind === "statement" && /\.\d/.test(passage.keys[1]);
  if (share < 1 && numbered && wanted.includes(passage.keys[1])) return 2;
  if (share < 1) return (share * Math.min(1, WEIGHTS[passage.kind])) / 10;
  let weight = WEIGHTS[passage.kind];
  // A heading counts for more, the less else it says.
  if (weight > 1) weight *= 0.5 + wanted.length / passage.keys.length / 2;
  if (holds(keys(passage.bold))) weight = DEFINED_IN_BOLD;
  if (page.endsWith("/notation") && passage.kind === "row" && wanted.join("").length === 1) {
    const symbol = keys(passage.text.split(" · ")[0]);
    weight = DEFINED_IN_NOTATION * (symbol[0] === wanted[0] ? 1 + 1 / symbol.length : 0.5);
  }
  return holds(passage.keys) ? weight : weight / 3;
}

// About thirty words round the first that was asked for. A formula is never cut.
function excerpt({ kind, text }, wanted) {
  if (kind === "code") return "In the code.";
  const pieces = text.match(/(?:\\\(.*?\\\)|\S)+/g);
  const first = pieces.findIndex((piece) => keys(piece).some((key) => wanted.includes(key)));
  const [start, end] = [Math.max(0, first - 10), Math.max(0, first - 10) + 30];
  return `${start ? "… " : ""}${pieces.slice(start, end).join(" ")}${end < pieces.length ? " …" : ""}`;
}

function find(query) {
  const spelt = (title) => title.replace(/^\d+\. /, "chapter $&").replace(/^[A-Z]\. /, "page $&");
  const pages = Object.entries(PASSAGES).map(([page, rows]) => [
    page,
    rows.map(([id, kind, text, bold]) => (
      { id, kind, text, bold, keys: keys(kind === "title" ? spelt(text) : text) })),
  ]);
  // Half a word stands for the shortest word in the book that begins so.
  const inBook = [...new Set(pages.flatMap(([, passages]) => passages.flatMap((one) => one.keys)))];
  inBook.sort((a, b) => a.length - b.length);
  const asked = query.replace(/\b(sc|smartcharge)\.(?=\w)/, "").replace(/^\(\w+\.\d+\)$/, "equation $&");
  const wanted = keys(asked).map(
    (key) => (/^\p{L}{3}/u.test(key) && inBook.find((other) => other.startsWith(key))) || key);

  return pages.flatMap(([page, passages]) => {
    const holds = (key) => passages.some((one) => one.keys.includes(key));
    if (!wanted.length || !wanted.every(holds)) return [];
    const scores = passages.map((one) => score(one, wanted, page));
    const at = scores.indexOf(Math.max(...scores));
    const best = passages[at];
    const heading = passages.slice(0, at + 1).findLast(
      (one) => one === best ? WEIGHTS[one.kind] > 1 : ["heading", "name"].includes(one.kind));
    const quoted = passages.slice(at).find((one) => WEIGHTS[one.kind] <= 1) ?? best;
    const marked = words(`${best.text} ${quoted.text}`).filter((word) => wanted.includes(keyOf(word)));
    const often = Math.log1p(scores.reduce((sum, one) => sum + (one > 0.1 ? one : 0), 0));
    return {
      address: `${page}.html?mark=${encodeURIComponent([...new Set(marked)].join(" "))}#${best.id}`,
      title: [...new Set([passages[0].text, (heading ?? passages[0]).text])].join(" › "),
      excerpt: excerpt(quoted, wanted),
      marked,
      score: (scores[at] + often) * (/assignments\/\d/.test(page) ? IN_AN_ASSIGNMENT : 1),
    };
  }).sort((a, b) => b.score - a.score);
}

Search.query = async (query) => {
  const results = find(query);
  const items = results.map(({ address, title, excerpt }) => {
    const item = Search.output.appendChild(document.createElement("li"));
    item.append(
      Object.assign(document.createElement("a"), { href: address, textContent: title }),
      Object.assign(document.createElement("p"), { className: "context", textContent: excerpt }),
    );
    return item;
  });
  await MathJax.startup.promise;
  await MathJax.typesetPromise(items);
  items.forEach((item, n) => mark(item.lastChild, results[n].marked));
  _finishSearch(results.length);
};
