// Fills the panels beside the timeline. Names from the user's files reach the page only through textContent.
const element = (id) => document.getElementById(id);

class Details {
  static FIELDS = ["gate", "performs", "where", "when", "source", "source-text"];

  constructor(schedule) {
    this.schedule = schedule;
    this.nodes = [...document.querySelectorAll("[data-qubit]")];
    this.couplers = new Map([...document.querySelectorAll("[data-edge]")].map((path) => [path.dataset.edge, path]));
    // Within a node there are only logical numbers, so the physical one moves out beside it.
    for (const node of this.nodes) {
      const label = node.querySelector("text"), site = label.cloneNode();
      site.textContent = `$${node.dataset.qubit}`;
      site.setAttribute("transform", `${node.getAttribute("transform")} translate(17 -17)`);
      site.classList.add("site");
      node.after(site);
      label.textContent = "";
    }
  }

  real(cycles) { return this.schedule.cycleNs ? ` (${realTime(cycles * this.schedule.cycleNs)})` : ""; }

  showDevice(time, followed) {
    const { schedule } = this, cycle = Math.floor(time), isOver = cycle >= schedule.depth && schedule.hasFinalLayout;
    element("cycle").textContent = `cycle ${cycle}${this.real(cycle)}${isOver ? ", final layout" : ""}`;
    for (const path of document.querySelectorAll("path.busy")) path.classList.remove("busy");
    schedule.rows.forEach((qubit, row) => {
      const node = this.nodes[qubit], logical = schedule.occupant(row, time), op = schedule.running(row, time);
      const isBusy = op !== null && op.kind !== "delay" && op.kind !== "padding";
      const holds = schedule.names[logical] ?? (logical === MIXED ? "no one logical qubit" : "nothing");
      node.querySelector("circle").style.fill = logical === SPARE ? "" : schedule.colour(logical);
      setText(node.querySelector("text"), logical === SPARE ? "" : logical === MIXED ? "~" : logical);
      setText(node.querySelector("title"), `qubit ${qubit} holds ${holds}`);
      node.classList.toggle("held", logical !== SPARE);
      node.classList.toggle("busy", isBusy);
      node.classList.toggle("dimmed", followed !== null && logical !== followed);
      if (isBusy) this.couplers.get(`${schedule.rows[op.top]}-${schedule.rows[op.bottom]}`)?.classList.add("busy");
    });
  }

  showItem(item) {
    const fields = !item ? { gate: "Point at a gate" } : item.kind === "gap" ? this.ofGap(item) : this.ofItem(item);
    for (const id of Details.FIELDS) setText(element(id), fields[id] ?? "");
  }

  ofGap(gap) {
    const { before, after, start, end } = gap, name = this.schedule.names[gap.logicals[0]];
    const length = `${end - start} cycle${end - start === 1 ? "" : "s"}${this.real(end - start)}`;
    const state = before && after ? `Idle for ${length}` : after ? "Not started yet" : before ? "Finished" : "Not used";
    return {
      gate: name ? `${state}: ${name}` : state,
      where: `on physical ${gap.qubits[0]}`,
      when: `from cycle ${start}${this.real(start)} to ${end}${this.real(end)}`,
      source: after ? `next: ${after.text}` : "",
    };
  }

  // A gate need not wait for the swap that names its wire.
  ahead(item) {
    const { schedule } = this, names = item.rows.map((row) => schedule.occupant(row, (item.start + item.end) / 2));
    const i = names.findIndex((name, i) => name >= 0 && item.logicals[i] >= 0 && name !== item.logicals[i]);
    const isAhead = i >= 0 && item.origin >= 0 && item.end > item.start && schedule.isFollowed;
    return isAhead ? `, out of order with a swap of the source: the wire is ${schedule.names[names[i]]} here` : "";
  }

  ofItem(item) {
    const { start, end, kind } = item, isMixed = item.logicals.includes(MIXED), { isFollowed } = this.schedule;
    const mixture = isFollowed ? ", within an added SWAP" : ", where a wire need not hold one logical qubit";
    const added = { swap: "added by the router", padding: "added to fill an idle period", renaming: item.cause };
    const at = `at cycle ${start}${this.real(start)}`, critical = item.isCritical ? ", on the critical path" : "";
    return {
      gate: item.text,
      performs: item.performs,
      where: `on physical ${item.qubits.join(", ")}${critical}${isMixed ? mixture : this.ahead(item)}`,
      when: kind === "renaming" ? `${at}, with no gate` : `starts ${at}, lasts ${end - start}${this.real(end - start)}`,
      source: item.line ? `${item.file}:${item.line}` : added[kind] ?? (isFollowed ? "" : "added by rewriting"),
      "source-text": item.sourceText,
    };
  }
}

function setText(node, text) {
  if (node.textContent !== String(text)) node.textContent = text;
}
