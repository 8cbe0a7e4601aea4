// The query editor, which colours the text and marks the server's objections in it.

import { post } from "./api.js";
import { byId, make, say, span } from "./dom.js";
import { tokens } from "./syntax.js";

const TYPING_PAUSE_MS = 350;

export class Editor {
  #area = byId("text");
  #base;
  #timer;

  constructor(onRun) {
    this.#area.oninput = () => this.#changed();
    this.#area.onkeydown = (event) => {
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      onRun();
    };
  }

  /** The text, and the file that its names are relative to. */
  get query() {
    return { text: this.#area.value, base: this.#base };
  }

  set query({ text, base }) {
    [this.#area.value, this.#base] = [text, base];
    say(byId("base"), base && `Names are relative to ${base}`);
    this.#changed();
  }

  #changed() {
    sessionStorage.query = JSON.stringify(this.query);
    this.#mark([]);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#check(), TYPING_PAUSE_MS);
  }

  async #check() {
    const { query } = this;
    // The header already tells of a server that is away.
    const { mistakes } = await post("check", query).catch(() => ({ mistakes: [] }));
    if (query.text === this.#area.value) this.#mark(mistakes);
  }

  #mark(mistakes) {
    // A last blank gives a mistake at the very end something to underline.
    const text = `${this.#area.value} `;
    const ranges = mistakes.map(({ start, end }) => {
      const from = offset(text, start);
      return { from, to: Math.max(offset(text, end), from + 1) };
    });
    const painted = document.createDocumentFragment();
    for (const { piece, index, kind } of tokens(text)) {
      const at = ranges.findIndex(({ from, to }) => index < to && from < index + piece.length);
      painted.append(span(at < 0 ? kind : `${kind} mistake`, piece));
    }
    byId("paint").replaceChildren(painted);
    const entry = ({ message, help, start }, at) => {
      const onclick = () => {
        this.#area.focus();
        this.#area.setSelectionRange(ranges[at].from, ranges[at].to);
      };
      const place = span("note", `${start.line}:${start.column}`);
      return make("button", { className: "plain", onclick }, place, message, help && `; ${help}`);
    };
    byId("mistakes").replaceChildren(...mistakes.map(entry));
  }
}

/** The server counts characters, and a string here counts UTF-16 units. */
function offset(text, { line, column }) {
  const lines = text.split("\n", line);
  const start = [...lines.pop()].slice(0, column - 1).join("");
  return [...lines, start].join("\n").length;
}
