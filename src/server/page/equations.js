// A result as equations, with the lines that came and went.

import { byId, counted, make, span } from "./dom.js";
import { tokens } from "./syntax.js";

const LINES_AT_ONCE = 500;

/** `former` is the text before the last change, if that is to be shown. */
export function showEquations(text, former, onName) {
  const view = byId("equations");
  const lines = compare((former ?? text).trimEnd().split("\n"), text.trimEnd().split("\n"));
  const token = ({ piece, kind }) =>
    kind === "name"
      ? make("button", { className: "plain name", onclick: () => onName(piece) }, piece)
      : span(kind, piece);
  const drawn = ({ tag, line }) => make(tag, {}, ...[...tokens(line)].map(token));
  const showFrom = (start) => {
    const end = start + LINES_AT_ONCE;
    view.append(...lines.slice(start, end).map(drawn));
    if (end >= lines.length) return;
    const more = make("button", {}, counted(lines.length - end, "more line"));
    more.onclick = () => (more.remove(), showFrom(end));
    view.append(more);
  };
  view.replaceChildren();
  showFrom(0);
  const change = view.querySelector("ins, del");
  if (change) view.scrollTop = change.offsetTop - view.clientHeight / 2;
}

/** Equations come in a stable order, so counting lines tells which are new. */
function compare(old, now) {
  const key = (line) => line.replace(/,$/, "");
  const surplus = new Map();
  const count = (line, by) => surplus.set(key(line), (surplus.get(key(line)) ?? 0) + by);
  old.forEach((line) => count(line, -1));
  now.forEach((line) => count(line, 1));
  const lines = [];
  for (let [from, to] = [0, 0]; from < old.length || to < now.length;) {
    const [was, is] = [old[from], now[to]];
    const differ = was === undefined || is === undefined || key(was) !== key(is);
    if (differ && was !== undefined && surplus.get(key(was)) < 0) {
      lines.push({ tag: "del", line: old[from++] });
      count(was, 1);
    } else if (differ && is !== undefined && surplus.get(key(is)) > 0) {
      lines.push({ tag: "ins", line: now[to++] });
      count(is, -1);
    } else {
      if (is !== undefined) lines.push({ tag: "div", line: is });
      [from, to] = [from + 1, to + 1];
    }
  }
  return lines;
}
