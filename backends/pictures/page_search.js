// Finds the gates for a term, a gate's text or a line of the source, and the terms that no gate performs.
class Search {
  constructor(schedule) { this.schedule = schedule; }

  find(query) {
    const { operations, terms } = this.schedule, text = plain(query);
    if (!text) return { gates: [], dropped: [] };
    const factors = asFactors(text), line = Number(/^(?:line ?|:)?(\d+)$/.exec(text)?.[1]);
    const says = (one) => hasInOrder(plain(one.text), text.split(" ")) || endOf(plain(one.sourceText), text) >= 0;
    const isOnLine = (one) => one.line === line;
    // A whole term is found alone, and not within the longer terms that hold its factors.
    const isWhole = factors && terms.some((term) => term.factors === factors);
    const wanted = new Set(terms.filter(line ? isOnLine : isWhole ? (term) => term.factors === factors : says));
    const fits = line ? isOnLine : isWhole ? () => false : says;
    const gates = operations.filter((op) => op.terms.some((term) => wanted.has(term)) || fits(op));
    return { gates: gates.sort((a, b) => a.start - b.start), dropped: [...wanted].filter((term) => term.reason) };
  }
}

function plain(text) {
  return text.toLowerCase().replace(/,/g, " ").replace(/\s+/g, " ").trim();
}

// "rzz q[4]" finds that gate whatever its angle, and whichever operand q[4] is.
function hasInOrder(text, words) {
  let from = 0;
  return words.every((word) => (from = endOf(text, word, from)) >= 0);
}

// Returns where the words end in the text, or -1. "x" is a gate of its own, and no part of "cx".
function endOf(text, words, from = 0) {
  const isSplit = (at) => /\w/.test(text[at - 1] ?? "") && /\w/.test(text[at] ?? "");
  const isInNumber = (at) => /\d\.\d*$/.test(text.slice(0, at));
  for (let at = text.indexOf(words, from); at >= 0; at = text.indexOf(words, at + 1)) {
    if (!isSplit(at) && (!isSplit(at + words.length) || isInNumber(at + words.length))) return at + words.length;
  }
  return -1;
}

// Reads "[z1 x0]" or "X0Z1" as "X0 Z1".
function asFactors(text) {
  if (!/^\[?( ?[xyz]\d+ ?)+\]?$/.test(text)) return null;
  return text.toUpperCase().match(/[XYZ]\d+/g).sort((a, b) => a.slice(1) - b.slice(1)).join(" ");
}
