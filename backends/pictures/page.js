// Ties the timeline and the details to the cursor, and the cursor to the mouse, the fingers and the keys.
const schedule = new Schedule(JSON.parse(element("data").textContent));
const timeline = new Timeline(element("timeline"), schedule);
const details = new Details(schedule);
// Several operations can share a cycle, so the cursor holds one of them, or a gap, beside its time.
const cursor = { time: 0, row: -1, item: null };
// While the details are pinned, the mouse can leave for them without changing them.
let isPinned = false;

function showCursor() {
  isPinned &&= cursor.item !== null;
  details.showItem(cursor.item);
  element("detail").classList.toggle("pinned", isPinned);
  element("unpin").hidden = !isPinned;
  details.showDevice(cursor.time, timeline.followed);
  setText(element("followed"), timeline.followed === null ? "" : `Following ${schedule.names[timeline.followed]}`);
  const pen = cleared(element("overlay"));
  timeline.clip(pen, 4);
  pen.fillStyle = pen.strokeStyle = inks().ink;
  pen.fillRect(timeline.x(cursor.time) - 0.5, 0, 1, timeline.y(schedule.rows.length - 0.5));
  pen.lineWidth = 1.5;
  if (cursor.item?.kind === "gap") pen.setLineDash([4, 3]);
  for (const row of cursor.item?.rows ?? []) {
    const [left, right] = timeline.spanOn(cursor.item, row);
    pen.strokeRect(left - 1, timeline.y(row - 0.5), right - left + 2, timeline.rowHeight);
  }
}

let isStale = false;
function redraw() {
  if (isStale) return;
  isStale = true;
  requestAnimationFrame(() => {
    isStale = false;
    timeline.settle();
    timeline.draw();
    showCursor();
  });
}

function pointAt(event) {
  cursor.row = Math.floor(timeline.rowAt(event.offsetY));
  cursor.item = schedule.onRow[cursor.row] ? timeline.itemAt(cursor.row, event.offsetX) : null;
  const isInstant = cursor.item && cursor.item.start === cursor.item.end;
  cursor.time = isInstant ? cursor.item.start : clamp(timeline.cycleAt(event.offsetX), 0, schedule.depth);
}

// Puts the cursor on an item, or on none at a time, and brings it into view.
function hold(row, item, time = (item.start + item.end) / 2) {
  Object.assign(cursor, { row, item, time });
  const x = timeline.x(time) - timeline.left, y = timeline.y(row) - View.TOP;
  timeline.move(x - clamp(x, 40, timeline.width - 40), y - clamp(y, 20, timeline.height - 20));
  redraw();
}

// Goes to the next or the previous item of the row or, while a qubit is followed, of that qubit on any row.
function stepAlong(direction) {
  const row = clamp(cursor.row, 0, schedule.rows.length - 1), { time } = cursor;
  const onRow = (schedule.onRow[row] ?? []).map((item) => ({ item, row }));
  const stops = timeline.followed === null ? onRow : schedule.journey(timeline.followed);
  const index = stops.findIndex(({ item }) => item === cursor.item);
  const next = stops.find(({ item }) => item.start >= time), previous = stops.findLast(({ item }) => item.end <= time);
  const stop = index >= 0 ? stops[index + direction] : direction > 0 ? next : previous;
  if (stop) hold(stop.row, stop.item);
  else hold(row, null, direction > 0 ? schedule.depth : 0);
}

function stepAcross(direction) {
  if (!schedule.rows.length) return;
  const row = clamp(cursor.row + direction, 0, schedule.rows.length - 1);
  const item = cursor.item?.rows.includes(row) ? cursor.item : timeline.itemAt(row, timeline.x(cursor.time));
  hold(row, item, cursor.time);
}

function follow() {
  const { row, item, time } = cursor;
  const isOnItem = item && item.kind !== "gap";
  const own = isOnItem ? logicalOn(item, row) : schedule.stays[row] ? schedule.occupant(row, time) : SPARE;
  const logical = item?.kind === "swap" || own === MIXED ? schedule.drawnOn(row, time) ?? own : own;
  timeline.followed = logical < 0 || logical === timeline.followed ? null : logical;
  redraw();
}

// Buttons and keys zoom about the cursor, or about the nearest point in view.
function zoom(factor) {
  const x = clamp(timeline.x(cursor.time), timeline.left, timeline.left + timeline.width);
  timeline.zoomAbout(factor, x, clamp(timeline.y(cursor.row), View.TOP, View.TOP + timeline.height));
  redraw();
}

// One pointer drags, and two pinch. A finger that moves up or down is left to the browser, to scroll the page.
const pressed = new Map();
let hasMoved = false;
const pointOf = (event) => ({ x: event.offsetX, y: event.offsetY });
const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
const on = (type, listener) => timeline.canvas.addEventListener(type, listener, { passive: false });

on("pointerdown", (event) => {
  pressed.set(event.pointerId, pointOf(event));
  hasMoved = pressed.size > 1;
  timeline.canvas.setPointerCapture(event.pointerId);
});
on("pointermove", (event) => {
  const last = pressed.get(event.pointerId), now = pointOf(event);
  if (last && (hasMoved || distance(last, now) > (event.pointerType === "touch" ? 8 : 3))) {
    const other = [...pressed.values()].find((point) => point !== last);
    timeline.move((last.x - now.x) / pressed.size, (last.y - now.y) / pressed.size);
    if (other) {
      const factor = Math.max(distance(now, other), 1) / Math.max(distance(last, other), 1);
      timeline.zoomAbout(factor, (now.x + other.x) / 2, (now.y + other.y) / 2);
    }
    pressed.set(event.pointerId, now);
    hasMoved = true;
    redraw();
  } else if (event.pointerType !== "touch" && !isPinned) {
    pointAt(event);
    showCursor();
  }
});
on("pointerup", (event) => {
  if (!pressed.delete(event.pointerId) || hasMoved) return;
  const pinned = isPinned ? cursor.item : null;
  pointAt(event);
  isPinned = cursor.item !== null && cursor.item.kind !== "gap" && cursor.item !== pinned;
  // A finger cannot hover, so its tap on a gate asks only for the details.
  if (event.pointerType === "touch" && cursor.item && cursor.item.kind !== "gap") redraw();
  else follow();
});
on("pointercancel", (event) => pressed.delete(event.pointerId));
on("touchmove", (event) => { if (event.touches.length > 1 && event.cancelable) event.preventDefault(); });
on("wheel", (event) => {
  event.preventDefault();
  const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
  const [right, down] = [event.deltaX * unit, event.deltaY * unit];
  if (event.shiftKey || Math.abs(right) > Math.abs(down)) timeline.move(right || down, 0);
  else timeline.zoomAbout(2 ** (-down / 240), event.offsetX, event.offsetY);
  if (!isPinned) pointAt(event);
  redraw();
});

function bindKeys(target, keys) {
  target.addEventListener("keydown", (event) => {
    if (!Object.hasOwn(keys, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
    if (target === document && event.target === element("query")) return;
    event.preventDefault();
    keys[event.key]();
  });
}
bindKeys(document, {
  "+": () => zoom(2), "=": () => zoom(2), "-": () => zoom(0.5), 0: () => zoom(0), f: follow, F: follow,
  "/": () => element("query").select(),
  Escape: () => { timeline.followed = null; isPinned = false; redraw(); },
});
// Elsewhere the arrows scroll the page.
bindKeys(timeline.canvas, {
  ArrowLeft: () => stepAlong(-1), ArrowRight: () => stepAlong(1),
  ArrowUp: () => stepAcross(-1), ArrowDown: () => stepAcross(1), Enter: follow,
});

const search = new Search(schedule);
let dropped = [];
function showMatch(direction) {
  const { matches } = timeline, count = matches.length, present = direction ? matches.indexOf(cursor.item) : -1;
  const index = present < 0 ? 0 : (present + direction + count) % count, said = [];
  isPinned = count > 0;
  if (count) {
    hold(matches[index].top, matches[index]);
    said.push(`Gate ${index + 1} of ${count}.`);
  }
  if (dropped.length) {
    const more = dropped.length > 1 ? ` Nor of ${dropped.length - 1} more.` : "";
    said.push(`No gate is left of ${dropped[0].text}: ${dropped[0].reason}.${more}`);
  }
  setText(element("found"), said.join(" ") || (element("query").value.trim() && "Nothing found."));
  redraw();
}
element("query").addEventListener("input", (event) => {
  ({ gates: timeline.matches, dropped } = search.find(event.target.value));
  showMatch(0);
});
element("query").addEventListener("keydown", (event) => {
  if (event.key === "Enter") showMatch(event.shiftKey ? -1 : 1);
});
element("next").addEventListener("click", () => showMatch(1));
element("previous").addEventListener("click", () => showMatch(-1));
element("unpin").addEventListener("click", () => { isPinned = false; redraw(); });

element("zoom-in").addEventListener("click", () => zoom(2));
element("zoom-out").addEventListener("click", () => zoom(0.5));
element("fit").addEventListener("click", () => zoom(0));
element("critical").addEventListener("change", (event) => {
  timeline.showsCriticalPath = event.target.checked;
  redraw();
});
for (const button of document.querySelectorAll("[data-wait]")) {
  button.addEventListener("click", () => {
    const [qubit, start, end] = button.dataset.wait.split(" ").map(Number), row = schedule.rowOf.get(qubit);
    hold(row, schedule.gapAt(row, (start + end) / 2));
  });
}

function setTheme(isDark) {
  document.documentElement.dataset.theme = isDark ? "dark" : "light";
  element("dark").checked = isDark;
  redraw();
}
const prefersDark = matchMedia("(prefers-color-scheme: dark)");
prefersDark.addEventListener("change", () => setTheme(prefersDark.matches));
element("dark").addEventListener("change", (event) => setTheme(event.target.checked));
setTheme(prefersDark.matches);

// A small device is not blown up to fill its panel.
const chip = document.querySelector("#device svg");
chip.style.maxWidth = `${1.5 * chip.viewBox.baseVal.width}px`;
timeline.settle();
showCursor();
new ResizeObserver(redraw).observe(timeline.canvas);
