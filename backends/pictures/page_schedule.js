"use strict";

const SPARE = -1; // A physical qubit that holds no logical one.
const MIXED = -2; // One that may hold parts of several.

// Unpacks the data. An item of a row is an operation, or a mark where the row's wire is renamed.
class Schedule {
  constructor(data) {
    Object.assign(this, data);
    this.rowOf = new Map(data.rows.map((qubit, row) => [qubit, row]));
    this.stays = data.stays.map((ofRow) => ofRow.map(([start, end, logical]) => ({ start, end, logical })));
    this.crossings = data.crossings.map(([start, end, qubits, logicals]) => this.placed(start, end, qubits, logicals));
    this.onRow = data.rows.map(() => []);
    this.terms = data.terms.map((packed) => this.term(packed));
    this.operations = data.operations.map((packed) => this.addOperation(packed));
    this.marks = data.marks.map((packed) => this.addMark(packed));
    for (const index of data.criticalPath) this.operations[index].isCritical = true;
    this.onRow.forEach((items, row) => this.queueInstants(items, row));
    const gates = this.operations.filter((op) => op.end > op.start && op.kind !== "padding");
    const durations = gates.map((op) => op.end - op.start).sort((a, b) => a - b);
    this.shortestGate = durations[0] ?? 1;
    this.typicalGate = durations[durations.length >> 1] ?? 1;
  }

  placed(start, end, qubits, logicals) {
    const rows = qubits.map((qubit) => this.rowOf.get(qubit)), sorted = [...rows].sort((a, b) => a - b);
    return { start, end, qubits, logicals, rows, top: sorted[0], bottom: sorted.at(-1), slots: [] };
  }

  source([file, line, text]) { return { file: this.words[file], line, sourceText: this.words[text] }; }

  // A term or another rotation of the source. It has a `reason` if no gate performs it.
  term([text, factors, reason, ...source]) {
    const { words } = this;
    return { text: words[text], factors: words[factors], reason: words[reason], ...this.source(source) };
  }

  addOperation([start, duration, qubits, logicals, lane, origin, terms, labels, ...texts]) {
    const { words } = this, [kind, text, caption, performs, ...source] = texts;
    const op = Object.assign(this.placed(start, start + duration, qubits, logicals), this.source(source), {
      lane, labels: labels.map((choices) => words[choices].split("\n")), kind: words[kind], text: words[text],
      caption: words[caption], performs: words[performs], isCritical: false,
      origin, terms: terms.map((index) => this.terms[index]),
    });
    for (const row of op.rows) this.onRow[row].push(op);
    return op;
  }

  // A mark stands after the operations of its cycle that take no time and still bear the old name.
  addMark([cycle, qubit, old, logical, text, cause, ...source]) {
    const mark = Object.assign(this.placed(cycle, cycle, [qubit], [logical]), this.source(source), {
      kind: "renaming", old, text: this.words[text], cause: this.words[cause],
    });
    const items = this.onRow[mark.top];
    const isLater = (item) => item.end > cycle || (item.kind !== "renaming" && logicalOn(item, mark.top) === logical);
    let place = lastStartedBy(items, cycle) + 1;
    while (items[place - 1]?.start === cycle && isLater(items[place - 1])) place--;
    items.splice(place, 0, mark);
    return mark;
  }

  // Items that take no time share a cycle, so each gets a slot in a queue. `room` is the cycles to the next event.
  queueInstants(items, row) {
    for (let first = 0, next = 1; first < items.length; first = next++) {
      const { start, end } = items[first];
      if (end > start) continue;
      while (items[next]?.end === start) next++;
      const events = [items[first - 1], items[next]].flatMap((item) => (item ? [item.start, item.end] : []));
      const room = Math.min(...events.map((cycle) => Math.abs(cycle - start) || Infinity));
      // A branch takes several places, to have room for its label.
      const queue = items.slice(first, next), sizes = queue.map((item) => (isBranch(item) ? 5 : 1));
      const places = [0];
      for (const size of sizes) places.push(places.at(-1) + size);
      // A barrier stands on its cycle, so that it is straight across the rows.
      const count = places.at(-1), barrier = queue.findIndex((item) => item.kind === "barrier");
      const middle = barrier >= 0 ? places[barrier] + 0.5 : count / 2;
      queue.forEach((item, i) => {
        item.slots[item.rows.indexOf(row)] = { place: places[i], size: sizes[i], count, middle, room };
      });
    }
  }

  colour(logical) { return this.colours[document.documentElement.dataset.theme][logical - MIXED]; }

  // A SWAP takes effect when it ends. While native gates carry it out, its qubits are mixed.
  occupant(row, cycle) {
    const stay = this.stays[row][lastStartedBy(this.stays[row], cycle)];
    return cycle > stay.end && this.running(row, cycle)?.kind !== "swap" ? MIXED : stay.logical;
  }

  running(row, cycle) {
    const items = this.onRow[row];
    let index = lastStartedBy(items, cycle);
    while (items[index]?.kind === "renaming") index--;
    return items[index]?.end > cycle ? items[index] : null;
  }

  // The time around a cycle at which a row does nothing. It is a wait only between two operations.
  gapAt(row, cycle) {
    const working = this.onRow[row].filter((item) => !["renaming", "barrier", "padding"].includes(item.kind));
    const index = lastStartedBy(working, cycle), before = working[index], after = working[index + 1];
    const [start, end] = [before?.end ?? 0, after?.start ?? this.depth];
    const gap = this.placed(start, end, [this.rows[row]], [this.occupant(row, cycle)]);
    return Object.assign(gap, { kind: "gap", before, after });
  }

  // The logical qubit whose line is drawn on a row. Half way through a crossing, that is the other one.
  drawnOn(row, cycle) {
    const crossing = this.crossings.find(({ start, end, rows }) => start <= cycle && cycle < end && rows.includes(row));
    if (!crossing) return null;
    const side = crossing.rows.indexOf(row);
    return crossing.logicals[cycle > (crossing.start + crossing.end) / 2 ? 1 - side : side];
  }

  // A logical qubit's items, with the row of each, in the order in which it meets them. A gate that follows a swap of
  // the source may run ahead of it on the other wire, so it counts as starting when the gates before that swap end.
  journey(logical) {
    const swaps = this.renamings.filter(([, names]) => names.includes(logical)).map(([start]) => ({ start }));
    const stops = this.onRow.flatMap((items, row) => items.filter((item) => logicalOn(item, row) === logical)
      .map((item) => ({ item, row, era: item.origin >= 0 ? lastStartedBy(swaps, item.origin) + 1 : null })));
    const begins = Array(swaps.length + 2).fill(0);
    for (const { item, era } of stops) if (era !== null) begins[era + 1] = Math.max(begins[era + 1], item.end);
    for (let era = 1; era < begins.length; era++) begins[era] = Math.max(begins[era], begins[era - 1]);
    for (const stop of stops) {
      const { start, end, kind } = stop.item, era = stop.era ?? begins.findLastIndex((cycle) => cycle <= start);
      const order = kind === "renaming" ? [Math.min(era, swaps.length), -1] : [era, start];
      stop.key = [Math.max(start, begins[era]), ...order, end];
    }
    return stops.sort((a, b) => a.key.map((part, i) => part - b.key[i]).find(Boolean) ?? 0);
  }
}

function isBranch(item) {
  return item.kind === "if" || item.kind === "while";
}

function logicalOn(item, row) {
  return item.logicals[item.rows.indexOf(row)];
}

function lastStartedBy(items, cycle) {
  let low = 0, high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (items[middle].start <= cycle) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}
