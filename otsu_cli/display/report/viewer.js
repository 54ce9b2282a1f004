// One page, large, with the tools that correct it.

const OFFSET_STEP = 10;
const HANDLE_RADIUS = matchMedia("(pointer: coarse)").matches ? 16 : 11;
const SMALLEST_DRAG = 4;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

// The pages to step through, the one that is shown, its pictures, and the part of the input in view.
const view = { list: [], page: null, input: null, result: null, box: null };
const isOn = (id) => $(id).ariaPressed === "true";
const change = (changes) => correct(view.page, changes);

async function openViewer(page, list = view.list) {
  const [input, result] = await Promise.all([page.before, page.after].map(pictureOf));
  Object.assign(view, { list, page, input, result });
  const place = list.indexOf(page);
  const written = page.output && (page.sharesOutput ? `Page ${page.output_page} of ${page.output}` : page.output);
  const facts = [written, page.status === "skipped" && "skipped, as it was done already", `${place + 1} / ${list.length}`];
  $("name").textContent = nameOf(page);
  $("place").textContent = facts.filter(Boolean).join(" · ");
  $("notes").replaceChildren(...notesOf(page));
  if (!$("viewer").open) $("viewer").showModal();
  $("previous").disabled = place === 0;
  $("next").disabled = place === list.length - 1;
  fitInput();
}

function step(by) {
  const page = view.list[view.list.indexOf(view.page) + by];
  if (page) openViewer(page);
}

function fitInput() {
  view.box = view.input && !isOn("whole") ? boxAround(outlineOf(view.page, view.input)) : null;
  drawViewer();
}

function drawViewer() {
  const { page, input, result, box } = view;
  const focused = [...$("before").querySelectorAll(".handle")].indexOf(document.activeElement);
  const over = drawInput($("before"), page, input, box, 0.05);
  drawResult($("after"), page, result, 0.02);
  if (over) addHandles(over);
  $("before").querySelectorAll(".handle")[focused]?.focus({ preventScroll: true });
  showTools(page);
}

function showTools(page) {
  const { tones, method, offset, erase, drop } = page.wanted;
  const isRead = page.page !== null;
  const usable = {
    "left right": isRead && page.canMove,
    tones: isRead,
    "method thinner bolder": isRead && tones === "bw",
    "rub whole zoom": view.input,
    restore: erase.length,
    reset: isCorrected(page),
  };
  for (const [ids, is] of Object.entries(usable)) for (const id of ids.split(" ")) $(id).disabled = !is;
  for (const option of $("tones").options) option.disabled = !page.fittingTones.includes(option.value);
  if (document.activeElement.disabled) $("name").parentElement.focus();
  $("tones").value = tones;
  $("method").value = method;
  if ($("method").selectedIndex < 0) $("method").selectedIndex = 0;
  $("offset").textContent = `Strokes${offset ? ` ${offset > 0 ? "+" : "−"}${Math.abs(offset)}` : ""}`;
  $("drop").ariaPressed = drop;
  // A result that was read back from its file does not say where its places lie in the input.
  const isUnmapped = isOn("rub") && !view.result?.grid;
  $("after").classList.toggle("unmapped", isUnmapped);
  const pending = [isUnmapped && "Rub out on the input", isCorrected(page) && `Next run: ${inWords(page)}`];
  $("pending").textContent = pending.filter(Boolean).join(" · ");
  const hint = isOn("rub") ? "Drag over what should be white" : page.canMove ? "Drag the corners to crop" : "";
  $("hint").textContent = view.input ? hint : "";
}

// Corners must go round clockwise, and none may be nearly straight.
function isOutline(corners) {
  const sides = corners.map(([x, y], index) => [corners[(index + 1) % 4][0] - x, corners[(index + 1) % 4][1] - y]);
  return sides.every(([x, y], index) => {
    const [u, v] = sides[(index + 1) % 4];
    return Math.hypot(x, y) > 8 && x * v - y * u > 0.15 * Math.hypot(x, y) * Math.hypot(u, v);
  });
}

const within = (point, picture) => point.map((it, axis) => Math.round(Math.min(Math.max(it, 0), picture.size[axis])));

function setRectangle(index, points) {
  // A side that nearly reaches the input's edge goes there, or a sliver of the mark would stay.
  const snapped = (value, side) => (value < side / 200 ? 0 : value > side - side / 200 ? side : Math.round(value));
  const box = boxAround(points).map((value, at) => snapped(value, view.input.size[at % 2]));
  if (box[0] < box[2] && box[1] < box[3]) change({ erase: Object.assign([...view.page.wanted.erase], { [index]: box }) });
}

function addHandles(over) {
  const { page, input } = view;
  const { a, b } = over.getScreenCTM();
  const add = (point, label, kind, radius, move) => {
    const [cx, cy] = point;
    const r = radius / Math.hypot(a, b);
    const handle = shape("circle", { class: `handle ${kind}`, cx, cy, r, tabindex: 0, role: "button", "aria-label": label });
    over.append(Object.assign(handle, { point, move }));
  };
  const corners = outlineOf(page, input).map((corner) => corner.map(Math.round));
  (page.canMove && !isOn("rub") ? corners : []).forEach((corner, index) =>
    add(corner, `Corner ${index + 1}; the arrow keys move it`, "", HANDLE_RADIUS, (point) => {
      const moved = Object.assign([...corners], { [index]: within(point, input) });
      if (isOutline(moved)) change({ corners: moved });
    }));
  (isOn("rub") ? page.wanted.erase : []).forEach((box, index) => {
    const ends = [box.slice(0, 2), box.slice(2)];
    ends.forEach((end, which) =>
      add(end, `Corner of rectangle ${index + 1}; the arrow keys move it`, "of-mark", HANDLE_RADIUS / 2, (point) =>
        setRectangle(index, [point, ends[1 - which]])));
  });
}

// From the screen to the picture's pixels, however it is scaled and turned.
function inPicture(svg, x, y) {
  const point = new DOMPoint(x, y).matrixTransform(svg.firstChild.getScreenCTM().inverse());
  return [point.x, point.y];
}

function startDrag(event) {
  const svg = event.currentTarget;
  const isResult = svg === $("after");
  const mayRub = isOn("rub") && view.input && (!isResult || view.result?.grid);
  if (event.button || !(event.target.move || mayRub)) return;
  const start = inPicture(svg, event.clientX, event.clientY);
  const index = view.page.wanted.erase.length;
  const move = event.target.move ?? ((point) => {
    const corners = cornersOf(boxAround([start, point]));
    setRectangle(index, isResult ? corners.map((corner) => toInput(view.result, corner)) : corners);
  });
  let hasMoved = false;
  event.preventDefault();
  svg.setPointerCapture(event.pointerId);
  svg.onpointermove = ({ clientX, clientY }) => {
    hasMoved ||= Math.hypot(clientX - event.clientX, clientY - event.clientY) >= SMALLEST_DRAG;
    if (hasMoved) move(inPicture(svg, clientX, clientY));
  };
  svg.onlostpointercapture = () => {
    svg.onpointermove = null;
    fitInput();
  };
}

function onKey(event) {
  const arrow = ARROWS[event.key];
  const { target } = event;
  if (!$("viewer").open || $("saved").open || !arrow || event.altKey || event.metaKey) return;
  if (target.move) {
    const [from, to] = [0, event.shiftKey ? 20 : 3].map((far) => inPicture($("before"), far * arrow[0], far * arrow[1]));
    target.move(target.point.map((value, axis) => value + to[axis] - from[axis]));
  } else if (arrow[0] && target.tagName !== "SELECT") {
    step(arrow[0]);
  } else {
    return;
  }
  event.preventDefault();
}

function onToggle(id, then) {
  $(id).onclick = (event) => {
    $(id).ariaPressed = !isOn(id);
    then(isOn(id), event);
    fitInput();
  };
}

onToggle("whole", () => {});
onToggle("zoom", (on) => {
  $("panes").classList.toggle("zoomed", on);
  for (const pane of document.querySelectorAll(".pane")) pane.scrollTo(pane.clientWidth / 2, 0);
});
onToggle("rub", (on, event) => {
  $("panes").classList.toggle("rubbing", on);
  if (on && !event.detail) {
    // Without a pointer, a rectangle appears in the middle, and its corners can be moved.
    const [left, top, right, bottom] = boxAround(outlineOf(view.page, view.input));
    const at = (share) => [left + share * (right - left), top + share * (bottom - top)];
    setRectangle(view.page.wanted.erase.length, [at(0.45), at(0.55)]);
    [...$("before").querySelectorAll(".handle")].at(-2).focus();
  }
});

const turnBy = (turns) => () => change({ turns: (view.page.wanted.turns + turns) % 4 });
const offsetBy = (more) => () => change({ offset: Math.min(Math.max(view.page.wanted.offset + more, -255), 255) });
const CLICKS = {
  previous: () => step(-1),
  next: () => step(1),
  close: () => $("viewer").close(),
  left: turnBy(3),
  right: turnBy(1),
  thinner: offsetBy(-OFFSET_STEP),
  bolder: offsetBy(OFFSET_STEP),
  restore: () => change({ erase: view.page.wanted.erase.slice(0, -1) }),
  drop: () => change({ drop: !view.page.wanted.drop }),
  reset: () => {
    change(asMade(view.page));
    fitInput();
  },
};
for (const [id, onclick] of Object.entries(CLICKS)) $(id).onclick = onclick;
$("tones").onchange = () => change({ tones: $("tones").value });
$("method").onchange = () => change({ method: $("method").value });
$("method").append(
  element("option", { hidden: true }, "as in the run"),
  ...Object.entries(run.methods).map(([label, names]) =>
    element("optgroup", { label }, ...names.map((name) => element("option", { value: name }, name)))),
);
$("before").onpointerdown = $("after").onpointerdown = startDrag;

// Zoomed in, the pane under the pointer leads and the other follows.
const PANES = [...document.querySelectorAll(".pane")];
PANES.forEach((pane, index) => {
  pane.onscroll = () => pane.matches(":hover") && PANES[1 - index].scrollTo(pane.scrollLeft, pane.scrollTop);
});
document.addEventListener("keydown", onKey);
document.addEventListener("corrected", drawViewer);
addEventListener("resize", () => $("viewer").open && drawViewer());
