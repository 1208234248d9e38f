// Knows which part of the schedule is in view, and where on the canvas each cycle, row and item lies.
class View {
  static TOP = 24;
  static MARGIN = 10; // Between the labels at either end and the first or the last cycle.
  static TALLEST_ROW = 48;
  static WIDEST_GATE = 160;
  static WIDEST_SLOT = 10;

  constructor(canvas, schedule) {
    this.canvas = canvas;
    this.schedule = schedule;
    const name = 7 * Math.min(16, schedule.names.reduce((most, name) => Math.max(most, name.length), 1));
    this.left = 36 + name + View.MARGIN;
    this.right = 4 + name + View.MARGIN;
    this.zoom = 1; // How many times wider than the view the whole schedule is.
    this.firstCycle = 0;
    this.firstRow = 0;
  }

  get width() { return Math.max(this.canvas.clientWidth - this.left - this.right, 1); }
  get height() { return Math.max(this.canvas.clientHeight - View.TOP, 1); }
  get lastCycle() { return Math.min(this.cycleAt(this.left + this.width + 0.01), this.schedule.depth); }
  x(cycle) { return this.left + (cycle - this.firstCycle) * this.scale; }
  y(row) { return View.TOP + (row + 0.5 - this.firstRow) * this.rowHeight; }
  cycleAt(x) { return this.firstCycle + (x - this.left) / this.scale; }
  rowAt(y) { return this.firstRow + (y - View.TOP) / this.rowHeight; }

  // Works out the scales, and keeps the view on the schedule. Rows grow with the gates until they are readable.
  settle() {
    const { depth, rows, shortestGate, typicalGate } = this.schedule;
    const whole = Math.min(this.width / Math.max(depth, 1), 80 / shortestGate);
    this.zoom = clamp(this.zoom, 1, View.WIDEST_GATE / shortestGate / whole);
    this.scale = whole * this.zoom;
    const grown = this.zoom === 1 ? 0 : 0.6 * this.scale * typicalGate;
    const fitted = this.height / Math.max(rows.length, 1);
    this.rowHeight = Math.min(View.TALLEST_ROW, Math.max(fitted, Math.min(fitted * this.zoom, grown, 26)));
    this.firstCycle = clamp(this.firstCycle, 0, depth - this.width / this.scale);
    this.firstRow = clamp(this.firstRow, 0, rows.length - this.height / this.rowHeight);
  }

  zoomAbout(factor, x, y) {
    const cycle = this.cycleAt(x), row = this.rowAt(y);
    this.zoom *= factor;
    this.settle();
    this.move(this.x(cycle) - x, (row - this.rowAt(y)) * this.rowHeight);
  }

  move(right, down) {
    this.firstCycle += right / this.scale;
    this.firstRow += down / this.rowHeight;
    this.settle();
  }

  // A canvas loses precision far outside itself, so long things are cut near its edges.
  span({ start, end }) { return [Math.max(this.x(start), -200), Math.min(this.x(end), this.left + this.width + 200)]; }

  // Where an item lies on one of its rows. Those that take no time stand side by side, about their cycle.
  spanOn(item, row) {
    const slot = item.slots[item.rows.indexOf(row)];
    if (!slot) return this.span(item);
    const { place, size, count, middle, room } = slot;
    const width = Math.min(View.WIDEST_SLOT, 0.3 * room * this.scale / Math.max(middle, count - middle));
    const least = this.x(0) - View.MARGIN / 2, most = this.x(this.schedule.depth) + View.MARGIN / 2 - width * count;
    const left = clamp(this.x(item.start) - width * middle, least, most) + width * place;
    return [left, left + width * size];
  }

  // The item at a point of a row, or else the gap there.
  itemAt(row, x) {
    const { schedule } = this, cycle = clamp(this.cycleAt(x), 0, schedule.depth);
    const instant = schedule.onRow[row].find((item) => {
      if (item.end > item.start) return false;
      const [left, right] = this.spanOn(item, row);
      return left <= x && x < right;
    });
    const isInside = cycle === this.cycleAt(x) && cycle < schedule.depth;
    return instant ?? (isInside ? schedule.running(row, cycle) ?? schedule.gapAt(row, cycle) : null);
  }
}

function clamp(value, least, most) {
  return Math.max(least, Math.min(value, most));
}
