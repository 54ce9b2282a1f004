// The run, its pages, what the user changes in them, and the settings file that says so.
"use strict";

const $ = (id) => document.getElementById(id);
const run = JSON.parse($("run").textContent);
const pages = JSON.parse($("pages").textContent).slice(0, -1);
const matches = new Map(run.matches);
const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function asMade({ tones, method, offset, erase, drop }) {
  return { corners: null, turns: 0, tones, method, offset, erase, drop };
}

// Corrections outlast a reload. A page that was made again has another id, and starts afresh.
const STORE = `otsu ${location.pathname}`;
const idOf = (page) => `${page.index} ${page.input} ${page.after} ${page.drop}`;
let stored = {};
try {
  stored = JSON.parse(localStorage.getItem(STORE)) ?? {};
} catch { /* A sandbox has no storage. */ }
pages.forEach((page, index) => {
  page.index = index;
  page.wanted = stored[idOf(page)] ?? asMade(page);
});

function correct(page, changes) {
  page.wanted = { ...page.wanted, ...changes };
  const kept = pages.filter(isCorrected).map((each) => [idOf(each), each.wanted]);
  try {
    localStorage.setItem(STORE, JSON.stringify(Object.fromEntries(kept)));
  } catch { /* As above. */ }
  document.dispatchEvent(new CustomEvent("corrected", { detail: page }));
}

// The corners of the same outline, once the page is turned clockwise by so many quarters.
const turned = (corners, turns) => corners.map((_, index) => corners[(index + 4 - turns) % 4]);

// For each change, its words and its keys in a [[page]].
function changesOf(page) {
  const { corners, turns, tones, method, offset, erase, drop } = page.wanted;
  const changes = [];
  if (corners) {
    const keys = { corners: turned(corners, turns) };
    // The corners say which way is up, and that this is one page.
    if (page.rotation !== null) keys.rotate = 0;
    if (page.maySplit && !page.part) keys.split = false;
    changes.push(["new corners", keys]);
  }
  if (turns) {
    const keys = corners ? {} : { rotate: ((page.rotation ?? 0) + 90 * turns) % 360 };
    changes.push([["turned right", "turned over", "turned left"][turns - 1], keys]);
  }
  if (tones !== page.tones) {
    const words = { bw: "black and white", gray: "grey", color: "colour", original: "original tones" };
    changes.push([words[tones], { tones }]);
  }
  if (tones === "bw" && method !== page.method) changes.push([`method ${method}`, { method }]);
  if (tones === "bw" && offset !== page.offset) {
    changes.push([offset > page.offset ? "bolder" : "thinner", { offset }]);
  }
  if (!same(erase, page.erase)) {
    const added = keepsErased(page) ? erase.slice(page.erase.length) : erase;
    const words = erase.length < page.erase.length ? "mark restored" : "rubbed out";
    changes.push([words, { erase: added }]);
  }
  if (drop !== page.drop) changes.push([drop ? "to be dropped" : "to be kept", { drop }]);
  return changes;
}

const isCorrected = (page) => changesOf(page).length > 0;
const inWords = (page) => changesOf(page).map(([words]) => words).join(", ");
const keepsErased = (page) => same(page.wanted.erase.slice(0, page.erase.length), page.erase);

function toml(value) {
  if (Array.isArray(value)) return `[${value.map(toml).join(", ")}]`;
  return JSON.stringify(value).replaceAll("\x7f", "\\u007f");
}

function table(page, keys) {
  const chosen = { input: matches.get(page.input) };
  if (page.hasOtherPages) chosen.page = page.page;
  if (page.part) chosen.part = page.part;
  const lines = Object.entries({ ...chosen, ...keys }).map(([key, it]) => `${key} = ${toml(it)}`);
  return ["[[page]]", ...lines].join("\n");
}

// The run's own file stays as it is, since a later [[page]] overrules an earlier one.
function settingsFile() {
  const tables = pages.filter(isCorrected).flatMap((page) => {
    const keys = Object.assign({}, ...changesOf(page).map(([, own]) => own));
    // Rectangles add up, until an empty list takes all back.
    const startsOver = !keepsErased(page) && keys.erase.length;
    return [...(startsOver ? [table(page, { erase: [] })] : []), table(page, keys)];
  });
  return `${[run.config.trimEnd(), ...tables].filter(Boolean).join("\n\n")}\n`;
}

function save() {
  const text = settingsFile();
  const href = URL.createObjectURL(new Blob([text], { type: "application/toml" }));
  element("a", { href, download: run.configName }).click();
  $("path").textContent = run.configPath;
  $("command").textContent = run.command;
  $("settings").textContent = text;
  $("copy").textContent = "Copy the command";
  $("saved").showModal();
}

for (const button of document.querySelectorAll(".save")) button.onclick = save;
$("copy").onclick = async () => {
  getSelection().selectAllChildren($("command"));
  await navigator.clipboard?.writeText(run.command);
  if (navigator.clipboard) $("copy").textContent = "Copied";
};
