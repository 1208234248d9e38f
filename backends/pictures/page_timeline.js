// Draws the timeline on a canvas, only as far as it is in view.
class Timeline extends View {
  static MOST_DETAILED = 2500;
  static FONT = "system-ui, Helvetica, Arial, sans-serif";

  followed = null;
  showsCriticalPath = true;
  matches = [];

  // In lower rows, a caption moves into its box.
  get hasRoomAbove() { return this.rowHeight >= 30; }

  draw() {
    const pen = cleared(this.canvas), { operations, crossings, marks } = this.schedule;
    const from = this.cycleAt(this.left - View.MARGIN), to = this.cycleAt(this.left + this.width + View.MARGIN);
    const lastRow = this.rowAt(View.TOP + this.height);
    const inView = (op) => op.end >= from && op.start <= to && op.bottom + 1 >= this.firstRow && op.top <= lastRow;
    const visible = operations.filter(inView);
    this.inks = inks();
    pen.font = `11px ${Timeline.FONT}`;
    pen.textBaseline = "middle";
    this.drawRuler(pen);
    pen.save();
    this.clip(pen, this.firstRow > 0 ? 0 : 7);  // The top row's captions reach above it.
    if (visible.length > Timeline.MOST_DETAILED) {
      this.drawOverview(pen, visible);
    } else {
      if (this.showsCriticalPath) this.drawCriticalPath(pen, visible);
      this.drawWires(pen, from, to);
      for (const crossing of crossings.filter(inView)) this.drawCrossing(pen, crossing);
      for (const op of visible) this.drawLink(pen, op);
      for (const op of visible) this.drawBoxes(pen, op);
      for (const mark of marks.filter(inView)) this.drawMark(pen, mark);
      for (const op of visible) this.drawCaption(pen, op);
      for (const op of visible) if (op.performs) this.drawDot(pen, op);
    }
    for (const op of this.matches.filter(inView)) this.drawMatch(pen, op);
    pen.restore();
    this.drawRowLabels(pen);
  }

  clip(pen, above) {
    const margin = View.MARGIN - 2;
    pen.beginPath();
    pen.rect(this.left - margin, View.TOP - above, this.width + 2 * margin, this.height + above);
    pen.clip();
  }

  // With too many gates in view to tell apart, set pixels directly: one line of an image for each row.
  drawOverview(pen, visible) {
    const { rows, stays, names } = this.schedule;
    const image = new ImageData(Math.ceil(this.width), rows.length);
    const channels = (colour) => [1, 3, 5].map((i) => parseInt(colour.slice(i, i + 2), 16));
    const palette = [MIXED, SPARE, ...names.keys()].map((logical) => channels(this.schedule.colour(logical)));
    const paint = (row, { start, end }, [red, green, blue], opacity) => {
      const first = Math.floor(this.x(start) - this.left), last = Math.max(first + 1, this.x(end) - this.left);
      for (let x = Math.max(first, 0); x < Math.min(last, image.width); x++) {
        const i = 4 * (row * image.width + x);
        if (image.data[i + 3] > opacity) continue;
        [image.data[i], image.data[i + 1], image.data[i + 2], image.data[i + 3]] = [red, green, blue, opacity];
      }
    };
    const paintLogical = (row, span, logical, opacity) => {
      const shown = this.followed === null ? opacity : logical === this.followed ? 255 : opacity / 6;
      paint(row, span, palette[logical - MIXED], shown);
    };
    stays.forEach((ofRow, row) => ofRow.forEach((stay) => paintLogical(row, stay, stay.logical, 28)));
    const yellow = channels(this.inks["critical-strong"]);
    for (const op of visible) {
      op.rows.forEach((row, i) => {
        if (op.isCritical && this.showsCriticalPath) paint(row, op, yellow, 254);
        paintLogical(row, op, op.logicals[i], ["swap", "delay", "padding"].includes(op.kind) ? 90 : 200);
      });
    }
    const sheet = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height });
    sheet.getContext("2d").putImageData(image, 0, 0);
    pen.imageSmoothingEnabled = this.rowHeight < 1;
    pen.drawImage(sheet, this.left, this.y(-0.5), image.width, rows.length * this.rowHeight);
  }

  drawRuler(pen) {
    const { cycleNs, rows } = this.schedule;
    const unit = cycleNs ?? 1, least = Math.max(80 / this.scale, 1) * unit;
    const power = 10 ** Math.floor(Math.log10(least));
    const step = [1, 2, 5, 10].map((n) => n * power).find((n) => n >= least);
    const last = this.lastCycle * unit;
    const first = Math.ceil(this.firstCycle * unit / step);
    pen.textAlign = "center";
    for (let i = 0; i < 100 && (first + i) * step <= last; i++) {
      const time = (first + i) * step, x = Math.round(this.x(time / unit));
      pen.fillStyle = this.inks.rule;
      pen.fillRect(x, View.TOP - 4, 1, this.y(rows.length - 0.5) - View.TOP + 4);
      pen.fillStyle = this.inks.faint;
      const label = cycleNs ? realTime(time) : String(time);
      pen.fillText(label, Math.min(x, this.canvas.clientWidth - pen.measureText(label).width / 2), 10);
    }
    pen.textAlign = "left";
    pen.fillText(cycleNs ? "time" : "cycle", 0, 10);
  }

  // Both ends of a wire bear the name that it has there.
  drawRowLabels(pen) {
    const { schedule } = this, step = Math.ceil(13 / this.rowHeight), room = this.right - View.MARGIN;
    const label = (logical, x, y) => {
      pen.fillStyle = schedule.colour(logical);
      if (logical !== SPARE) pen.fillText(schedule.names[logical] ?? "mixed", x, y, room);
    };
    for (let row = 0; row < schedule.rows.length; row += step) {
      const y = this.y(row);
      if (y < View.TOP || y > View.TOP + this.height) continue;
      pen.textAlign = "right";
      pen.fillStyle = this.inks.faint;
      pen.fillText(schedule.rows[row], 28, y);
      const first = this.firstCycle > 0 ? schedule.occupant(row, this.firstCycle) : schedule.stays[row][0].logical;
      label(first, this.left - View.MARGIN, y);
      pen.textAlign = "left";
      label(schedule.occupant(row, this.lastCycle), this.x(this.lastCycle) + View.MARGIN, y);
    }
  }

  drawCriticalPath(pen, visible) {
    const height = Math.max(this.rowHeight, 5);
    pen.fillStyle = this.inks[this.rowHeight < 8 ? "critical-strong" : "critical"];
    for (const op of visible.filter((op) => op.isCritical)) {
      const [left, right] = this.span(op), width = Math.max(right - left, 2);
      for (const row of op.rows) pen.fillRect(left, this.y(row) - height / 2, width, height);
      const link = op.bottom - op.top === 1 ? width : Math.min(width, 10);
      pen.fillRect(left + (width - link) * op.lane, this.y(op.top), link, this.y(op.bottom) - this.y(op.top));
    }
  }

  drawWires(pen, from, to) {
    this.schedule.stays.forEach((ofRow, row) => {
      const y = this.y(row);
      if (y < 0 || y > View.TOP + this.height + this.rowHeight) return;
      for (const stay of ofRow) {
        if (stay.end < from || stay.start > to) continue;
        const [left, right] = this.span(stay), thickness = this.thickness(stay.logical);
        this.dip(pen, stay.logical, 0.6);
        const before = stay === ofRow[0] ? View.MARGIN - 3 : 0, after = stay === ofRow.at(-1) ? View.MARGIN - 3 : 0;
        pen.fillRect(left - before, y - thickness / 2, before + right - left + after, thickness);
      }
    });
    pen.globalAlpha = 1;
  }

  drawCrossing(pen, crossing) {
    const [left, right] = this.span(crossing), middle = (left + right) / 2;
    crossing.rows.forEach((row, i) => {
      const y1 = this.y(row), y2 = this.y(crossing.rows[1 - i]);
      this.dip(pen, crossing.logicals[i], 0.6);
      pen.lineWidth = this.thickness(crossing.logicals[i]);
      pen.beginPath();
      pen.moveTo(left, y1);
      if (right - left < 4) pen.lineTo(right, y2);
      else pen.bezierCurveTo(middle, y1, middle, y2, right, y2);
      pen.stroke();
    });
    pen.globalAlpha = 1;
  }

  drawLink(pen, op) {
    if (op.kind === "barrier") {
      pen.fillStyle = this.inks.faint;
      for (const row of op.rows) {
        const [left, right] = this.spanOn(op, row);
        pen.fillRect((left + right) / 2 - 1, this.y(row - 0.5), 2, this.rowHeight);
      }
    } else if (op.bottom > op.top && op.kind !== "swap") {
      const [left, right] = this.spanOn(op, op.top), width = clamp((right - left) / 16, 0.2, 1.5);
      pen.fillStyle = this.inks.ink;
      pen.globalAlpha = this.followed === null || op.logicals.includes(this.followed) ? 1 : 0.1;
      const x = left + (right - left) * op.lane;
      pen.fillRect(x - width / 2, this.y(op.top), width, this.y(op.bottom) - this.y(op.top));
    }
    pen.globalAlpha = 1;
  }

  drawBoxes(pen, op) {
    if (op.kind === "swap" || op.kind === "barrier") return;
    const isHollow = ["delay", "padding", "if", "while"].includes(op.kind), isInstant = op.end === op.start;
    const height = Math.min(this.rowHeight, 36) * (isInstant ? 0.9 : 0.66);
    op.rows.forEach((row, i) => {
      const [left, right] = this.spanOn(op, row), middle = (left + right) / 2, y = this.y(row);
      const gap = isInstant && !isBranch(op) ? 0.5 * (right - left) : Math.min(10, 0.2 * (right - left));
      const width = Math.max(right - left - gap, clamp(this.rowHeight / 30, 0.7, 1.5));
      this.dip(pen, op.logicals[i], 1);
      if (width < 12 || height < 11) {
        if (isHollow) pen.globalAlpha *= 0.4;
        pen.fillRect(middle - width / 2, y - height / 2, width, height);
        return;
      }
      pen.beginPath();
      pen.roundRect(middle - width / 2, y - height / 2, width, height, 4);
      if (isHollow) pen.fillStyle = this.inks.panel;
      pen.fill();
      pen.lineWidth = 1.5;
      if (isHollow) pen.stroke();
      const captioned = op.caption && !this.hasRoomAbove ? [`${op.labels[i][0]} ${op.caption}`] : [];
      const label = [...captioned, ...op.labels[i]].find((text) => 6.2 * text.length < width) ?? op.labels[i].at(-1);
      pen.fillStyle = isHollow ? this.inks.ink : this.inks.panel;
      pen.textAlign = "center";
      if (4.5 * label.length < width) pen.fillText(label, middle, y + 0.5, width - 3);
    });
    pen.globalAlpha = 1;
  }

  // A diamond, with the old name's colour on its left and the new one's on its right.
  drawMark(pen, mark) {
    const [left, right] = this.spanOn(mark, mark.top), x = (left + right) / 2, y = this.y(mark.top);
    const size = clamp(this.rowHeight / 5, 2, 8);
    [[mark.old, -1], [mark.logicals[0], 1]].forEach(([logical, side]) => {
      this.dip(pen, logical, 1);
      pen.beginPath();
      pen.moveTo(x, y - size);
      pen.lineTo(x + 0.8 * side * size, y);
      pen.lineTo(x, y + size);
      pen.fill();
      pen.strokeStyle = this.inks.ink;
      pen.lineWidth = 1;
      pen.stroke();
    });
    pen.globalAlpha = 1;
  }

  drawDot(pen, op) {
    const [left, right] = this.spanOn(op, op.top), height = Math.min(this.rowHeight, 36);
    pen.fillStyle = this.inks.ink;
    pen.beginPath();
    pen.arc((left + right) / 2, this.y(op.top) - (op.end > op.start ? 0.44 : 0.54) * height, height / 14, 0, 7);
    pen.fill();
  }

  // A match is framed, however small it is drawn.
  drawMatch(pen, op) {
    const height = Math.max(Math.min(this.rowHeight, 36), 6);
    pen.strokeStyle = this.inks.found;
    pen.lineWidth = 2;
    for (const row of op.rows) {
      const [left, right] = this.spanOn(op, row), width = Math.max(right - left, 6);
      pen.strokeRect((left + right - width) / 2, this.y(row) - height / 2, width, height);
    }
  }

  drawCaption(pen, op) {
    let [left, right] = this.spanOn(op, op.top);
    // A branch that takes no time may be a mere bar, and its condition then stands out over it.
    if (isBranch(op) && op.end === op.start) [left, right] = [(left + right) / 2 - 30, (left + right) / 2 + 30];
    if (!op.caption || !this.hasRoomAbove || right - left < 3.5 * Math.min(op.caption.length, 12)) return;
    const room = Math.floor((right - left) / 3.5);
    const text = op.caption.length > room ? `${op.caption.slice(0, room - 1)}…` : op.caption;
    pen.font = `10px ${Timeline.FONT}`;
    pen.fillStyle = this.inks.ink;
    pen.textAlign = "center";
    pen.fillText(text, (left + right) / 2, this.y(op.top) - (op.end > op.start ? 0.33 : 0.45) * Math.min(this.rowHeight, 36) - 6, right - left);
  }

  thickness(logical) {
    return logical === this.followed ? 3 : clamp(this.rowHeight / 12, 0.6, logical === SPARE ? 1 : 2.5);
  }

  // Takes a logical qubit's colour: paler in thin rows, and faint while another qubit is followed.
  dip(pen, logical, paleness) {
    pen.fillStyle = pen.strokeStyle = this.schedule.colour(logical);
    if (this.followed === null) pen.globalAlpha = this.rowHeight < 8 ? paleness : 1;
    else pen.globalAlpha = logical === this.followed ? 1 : 0.12;
  }
}

// The canvas takes its colours from the style sheet, which knows the theme.
function inks() {
  const style = getComputedStyle(document.documentElement);
  const names = ["ink", "faint", "rule", "panel", "critical", "critical-strong", "found"];
  return Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`).trim()]));
}

function cleared(canvas) {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  return pen;
}

function realTime(ns) {
  const [scale, unit] = [[1e9, "s"], [1e6, "ms"], [1e3, "us"]].find(([scale]) => ns >= scale) ?? [1, "ns"];
  return `${Number((ns / scale).toPrecision(7))} ${unit}`;
}
