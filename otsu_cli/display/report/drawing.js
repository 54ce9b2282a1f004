// A page's input and result, with its outline and its rectangles. Points are [x, y] in pixels.

function shape(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

// A picture is the last part of the file, so the browser may not have read it yet.
async function pictureOf(id) {
  while (id && !$(id)?.nextSibling && document.readyState === "loading") {
    await new Promise((resume) => setTimeout(resume, 100));
  }
  return id && $(id) ? JSON.parse($(id).textContent) : null;
}

const cornersOf = ([left, top, right, bottom]) => [[left, top], [right, top], [right, bottom], [left, bottom]];
const frameOf = (picture) => cornersOf([0, 0, ...picture.size]);
const quarters = (page) => (page.rotation ?? 0) / 90;

function boxAround(points) {
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}

function outlineOf(page, input) {
  return page.wanted.corners ?? page.corners ?? turned(frameOf(input), quarters(page));
}

// Where a point of the result lies in the input, by the grid of places that it comes with.
function toInput({ grid, size }, point) {
  const cells = grid.length - 1;
  const [x, y] = point.map((value, axis) => (value * cells) / size[axis]);
  const [column, row] = [x, y].map((value) => Math.min(Math.max(Math.floor(value), 0), cells - 1));
  const mix = (a, b, share) => a.map((value, axis) => value + (b[axis] - value) * share);
  const along = (nodes) => mix(nodes[column], nodes[column + 1], x - column);
  return mix(along(grid[row]), along(grid[row + 1]), y - row);
}

// The way back, by Newton's method.
function toResult(result, wanted) {
  let [x, y] = result.size.map((side) => side / 2);
  for (let round = 0; round < 8; round++) {
    const at = toInput(result, [x, y]);
    const [[a, b], [c, d], [u, v]] = [toInput(result, [x + 1, y]), toInput(result, [x, y + 1]), wanted]
      .map((point) => [point[0] - at[0], point[1] - at[1]]);
    const determinant = a * d - b * c || 1;
    x += (u * d - v * c) / determinant;
    y += (v * a - u * b) / determinant;
  }
  return [x, y];
}

// Show this box of a picture, turned. Gives the group to draw in, which has the picture's units.
function showPicture(svg, picture, box, turns, margin = 0) {
  const spun = cornersOf(box).map(([x, y]) => [[x, y], [-y, x], [-x, -y], [y, -x]][turns % 4]);
  const [left, top, right, bottom] = boxAround(spun);
  const room = margin * Math.max(right - left, bottom - top);
  svg.setAttribute("viewBox", [left - room, top - room, right - left + 2 * room, bottom - top + 2 * room]);
  if (svg.picture !== picture) {
    const [width, height] = picture.size;
    const group = shape("g", {});
    group.append(shape("image", { href: picture.src, width, height, preserveAspectRatio: "none" }), shape("g", {}));
    svg.replaceChildren(group);
    svg.picture = picture;
  }
  svg.firstChild.setAttribute("transform", `rotate(${90 * turns})`);
  svg.firstChild.lastChild.replaceChildren();
  return svg.firstChild.lastChild;
}

function showNothing(svg, words = "") {
  svg.picture = null;
  const { width, height } = words ? svg.getBoundingClientRect() : { width: 1, height: 1 };
  svg.setAttribute("viewBox", [-width / 2, -height / 2, width, height]);
  svg.replaceChildren(shape("text", {}));
  svg.firstChild.textContent = words;
}

// The input stands as its result does. Outside the outline it is dimmed.
function drawInput(svg, page, input, box, margin) {
  if (!input) return showNothing(svg, "No picture");
  const turns = quarters(page) + page.wanted.turns;
  const over = showPicture(svg, input, box ?? [0, 0, ...input.size], turns, margin);
  if (page.corners || page.wanted.corners) {
    const outline = outlineOf(page, input);
    over.append(
      shape("path", { class: "beyond", d: `M${frameOf(input).join("L")}Z M${outline.join("L")}Z` }),
      shape("polygon", { class: "outline", points: outline }),
    );
  }
  for (const each of page.wanted.erase) over.append(shape("polygon", { class: "erased", points: cornersOf(each) }));
  return over;
}

function drawResult(svg, page, result, margin) {
  svg.classList.toggle("dropped", page.wanted.drop || (page.status === "dropped" && !page.drop));
  if (!result) return showNothing(svg, page.status === "dropped" ? "Dropped" : "No result");
  // Its document may have turned it after the picture was made.
  const turns = quarters(page) + 4 - (result.rotation ?? page.rotation ?? 0) / 90 + page.wanted.turns;
  const over = showPicture(svg, result, [0, 0, ...result.size], turns, margin);
  const fresh = page.wanted.erase.filter((each) => !page.erase.some((old) => same(old, each)));
  for (const each of result.grid ? fresh : []) {
    over.append(shape("polygon", { class: "erased", points: cornersOf(each).map((it) => toResult(result, it)) }));
  }
  return over;
}

function nameOf(page, name = page.name) {
  return name + (page.hasOtherPages ? `, page ${page.page}` : "") + (page.part ? `, half ${page.part}` : "");
}

// Its error, its warnings and what else became of it, as the items of a list.
function notesOf(page) {
  const note = (className, head, text) =>
    element("li", { className }, element("b", {}, head), " ", text[0].toUpperCase() + text.slice(1));
  const notes = Object.entries(page.warnings).map(([code, words]) => note(hasWarning(page) ? "warning" : "", code, words));
  if (page.error) {
    const kind = page.isAtFault ? ["error", "failed"] : ["", "not written"];
    notes.unshift(element("li", { className: kind[0] }, element("b", {}, kind[1]), " ", page.error));
  }
  if (page.drop) notes.push(note("", "dropped", "the settings file leaves it out"));
  if (page.reason && !page.warnings["no-text"]) notes.push(note("", "kept", page.reason));
  return notes;
}

const hasWarning = (page) => page.status !== "dropped" && Object.keys(page.warnings).length > 0;
