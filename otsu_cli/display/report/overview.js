// The totals, the filters, and a card for each page.

const count = (test) => pages.filter(test).length;
const withStatus = (status) => (page) => page.status === status;
const needsALook = (page) => page.isAtFault || hasWarning(page);
const severity = (page) => (page.isAtFault ? "error" : hasWarning(page) ? "warning" : "");
const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

const CODES = [...new Set(pages.flatMap((page) => Object.keys(page.warnings)))].sort();
const FILTERS = {
  All: () => true,
  "Need a look": needsALook,
  Failed: (page) => page.isAtFault,
  ...Object.fromEntries(CODES.map((code) => [code, (page) => code in page.warnings])),
  "Made now": withStatus("ok"),
  Skipped: withStatus("skipped"),
  Dropped: withStatus("dropped"),
  Corrected: isCorrected,
};
let filter = "All";
let listed = [];

// The folder that all inputs share is named once, above.
const FOLDER = pages.reduce((shared, { name }) => {
  while (!name.startsWith(shared)) shared = shared.replace(/[^/\\]*[/\\]$/, "");
  return shared;
}, pages[0].name.replace(/[^/\\]*[/\\]?$/, ""));

function showTotals() {
  const outputs = [...new Set(pages.map((page) => page.output).filter(Boolean))];
  const inputs = counted(new Set(pages.map((page) => page.input)).size, "input") + (FOLDER && ` in ${FOLDER}`);
  const written = outputs.length === 1 ? outputs[0] : counted(outputs.length, "file");
  $("title").textContent = run.title;
  document.title = `${run.title} · otsu`;
  $("summary").textContent = `${inputs} → ${outputs.length ? written : "nothing written"}. Click a page to correct it.`;
  const totals = [
    [pages.length === 1 ? "page" : "pages", pages.length],
    ["need a look", count(needsALook), "warning"],
    ["failed", count((page) => page.isAtFault), "error"],
    ["not written", count((page) => page.error && !page.isAtFault)],
    ...["dropped", "skipped", "kept"].map((status) => [status, count(withStatus(status))]),
  ];
  for (const [words, number, kind] of totals.filter(([, number, kind]) => number || kind)) {
    const className = (number && kind) || "";
    $("totals").append(element("div", { className }, element("dt", {}, words), element("dd", {}, number.toLocaleString("en"))));
  }
}

function showFilters() {
  for (const button of $("filters").children) {
    const number = count(FILTERS[button.value]);
    const saysNothing = number === pages.length && ["Made now", "Skipped"].includes(button.value);
    const isFirstRun = button.value === "Made now" && !count(withStatus("skipped"));
    button.hidden = button.value !== filter && (!number || saysNothing || isFirstRun);
    button.ariaPressed = button.value === filter;
    button.lastChild.textContent = number;
  }
  const corrected = count(isCorrected);
  for (const button of document.querySelectorAll(".save")) {
    button.disabled = !corrected;
    button.textContent = `Save corrections${corrected ? ` (${corrected})` : ""}`;
  }
}

function showCards() {
  const rank = (page) => ($("order").value === "problems" ? ["error", "warning", ""].indexOf(severity(page)) : 0);
  listed = pages.filter(FILTERS[filter]).sort((a, b) => rank(a) - rank(b));
  $("cards").replaceChildren(...listed.map((page) => page.card));
  showFilters();
}

function cardOf(page) {
  const name = nameOf(page, page.name.slice(FOLDER.length));
  const place = [page.sharesOutput && `page ${page.output_page}`, !["ok", "failed"].includes(page.status) && page.status];
  const card = element("li", { className: `card ${severity(page)}`, page },
    element("div", { className: "pictures", ariaHidden: true }, shape("svg", {}), shape("svg", {})),
    element("div", { className: "caption" },
      element("button", { className: "name", onclick: () => openViewer(page, listed) }, name),
      element("span", { className: "place" }, place.filter(Boolean).join(" · "))),
    element("ul", { className: "notes" }));
  nearView.observe(card);
  return card;
}

function showNotes(page) {
  const pending = element("li", { className: "corrected" }, element("b", {}, "next run"), " ", inWords(page));
  page.card.lastChild.replaceChildren(...notesOf(page), ...(isCorrected(page) ? [pending] : []));
}

// Only the cards near the view have their pictures, or a long book would fill the memory.
async function drawCard({ page, firstChild: { children: [before, after] } }) {
  const [input, result] = page.isNear ? await Promise.all([page.before, page.after].map(pictureOf)) : [];
  if (!page.isNear) return [before, after].forEach((svg) => showNothing(svg));
  drawInput(before, page, input, input && page.part ? boxAround(outlineOf(page, input)) : null, page.part ? 0.04 : 0);
  drawResult(after, page, result, 0);
}

const nearView = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    const wasNear = target.page.isNear ?? false;
    target.page.isNear = isIntersecting;
    if (isIntersecting !== wasNear) drawCard(target);
  }
}, { rootMargin: "600px" });

for (const page of pages) {
  page.card = cardOf(page);
  showNotes(page);
}
for (const value of Object.keys(FILTERS)) {
  const onclick = () => {
    filter = value;
    showCards();
  };
  $("filters").append(element("button", { value, onclick }, value, element("b")));
}
$("order").onchange = showCards;
$("viewer").onclose = () => {
  for (const page of pages.filter((each) => each.isNear)) drawCard(page.card);
  view.page.card.querySelector(".name").focus();
};
document.addEventListener("corrected", ({ detail: page }) => {
  showNotes(page);
  showFilters();
});
document.addEventListener("keydown", (event) => {
  const isFree = !document.querySelector("dialog[open]") && event.target.tagName !== "SELECT";
  if (isFree && ARROWS[event.key]?.[0] && !event.altKey && !event.metaKey && listed.length) {
    openViewer(event.target.closest(".card")?.page ?? listed[0], listed);
  }
});
showTotals();
showCards();
