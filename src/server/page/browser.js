// The tree of files and sets. It is drawn afresh from the server whenever anything may differ.

import { get, getSet } from "./api.js";
import { byId, counted, make, span } from "./dom.js";
import { shortName } from "./syntax.js";

const PAGE = 50;

export class Browser {
  #root = byId("browser");
  #onAsk;
  /** The offset of the page that shows, by the path of each open row. */
  #open = new Map([["", 0]]);
  /** The rows that each page had when it was last drawn. */
  #seen = new Map();
  #hues = new Map();
  #pinned;
  #drawings = 0;
  #isNew = true;

  constructor(onAsk) {
    this.#onAsk = onAsk;
    this.#root.onpointerover = ({ target }) => {
      const wanted = target.closest(".row")?.dataset.class;
      for (const row of this.#root.querySelectorAll("[data-class]")) {
        row.classList.toggle("twin", row.dataset.class === wanted);
      }
    };
  }

  /** Opens a named set at the top. */
  async reveal(name) {
    this.#pinned = name;
    this.#open.set(`pinned ${name}`, 0);
    await this.refresh();
    this.#root.scrollTo(0, 0);
  }

  async refresh() {
    const [drawing, seen] = [++this.#drawings, new Map()];
    const lists = await Promise.all([this.#pin(seen), this.#list("", {}, seen)]);
    if (drawing !== this.#drawings) return;
    const focused = document.activeElement.dataset.path;
    this.#seen = seen;
    this.#root.replaceChildren(...lists.filter(Boolean));
    const toggles = [...this.#root.querySelectorAll("[data-path]")];
    toggles.find((toggle) => toggle.dataset.path === focused)?.focus({ preventScroll: true });
  }

  async #pin(seen) {
    const name = this.#pinned;
    const set = name && (await getSet({ name }, { limit: 0 }).catch(() => null));
    return set && make("ul", {}, await this.#item(`pinned ${name}`, set, false, seen));
  }

  async #list(path, parent, seen) {
    const offset = this.#open.get(path);
    let reply;
    try {
      reply = await contents(parent, { offset, limit: PAGE });
    } catch (error) {
      return make("ul", {}, aside(span("note", error.message)));
    }
    const { elements, size, equal_to: equals = [] } = reply;
    if (this.#isNew && elements.length) {
      this.#isNew = !("file" in parent);
      this.#open.set(`${path}/${identity(elements[0])}`, 0);
    }
    const before = this.#seen.get(`${offset} ${path}`);
    if (path || size) seen.set(`${offset} ${path}`, new Set(elements.map(identity)));
    const items = elements.map((element) => {
      const key = identity(element);
      return this.#item(`${path}/${key}`, element, before?.has(key) === false, seen);
    });
    const link = (name) =>
      make(
        "button",
        { className: "plain name", title: name, onclick: () => this.reveal(name) },
        shortName(name),
      );
    return make(
      "ul",
      {},
      equals.length && aside(span("note", "equal to"), ...equals.map(link)),
      (size > PAGE || offset > 0) && this.#pager(path, offset, size),
      ...(await Promise.all(items)),
    );
  }

  async #item(path, element, isAdded, seen) {
    const opens = element.file || element.name || (element.atom === null && element.size > 0);
    const isOpen = Boolean(opens) && this.#open.has(path);
    const title = element.file ?? element.name ?? element.atom ?? element.label;
    const head = make(
      opens ? "button" : "span",
      { className: "plain", title },
      ...caption(element),
    );
    if (opens) {
      [head.dataset.path, head.ariaExpanded] = [path, isOpen];
      head.onclick = () => this.#turnTo(path, isOpen ? null : 0);
    }
    const row = make("div", { className: isAdded ? "row added" : "row" }, head);
    if (element.name) {
      const onclick = () => this.#onAsk(element.name);
      row.append(make("button", { className: "plain ask", onclick }, "query"));
    }
    if (opens && element.equals > 0) {
      const title = `Equal to ${counted(element.equals, "other set")}`;
      const badge = make("span", { className: "equals", title }, `= ${element.equals}`);
      // The golden angle keeps classes that show together far apart in colour.
      if (!this.#hues.has(element.class))
        this.#hues.set(element.class, this.#hues.size * 137.5 + 35);
      badge.style.setProperty("--hue", this.#hues.get(element.class));
      row.dataset.class = element.class;
      row.append(badge);
    }
    return make("li", {}, row, isOpen && (await this.#list(path, element, seen)));
  }

  #pager(path, offset, size) {
    const step = (sign, ariaLabel, to) => {
      const [disabled, onclick] = [
        to < 0 || (to > offset && to >= size),
        () => this.#turnTo(path, to),
      ];
      const button = make("button", { ariaLabel, disabled, onclick }, sign);
      button.dataset.path = `${sign} ${path}`;
      return button;
    };
    const [value, max] = [offset / PAGE + 1, Math.ceil(size / PAGE)];
    const field = make("input", {
      type: "number",
      ariaLabel: "Page",
      min: 1,
      max,
      value,
      required: true,
    });
    field.onchange = () => field.validity.valid && this.#turnTo(path, (field.value - 1) * PAGE);
    const [back, on] = [
      step("‹", "Previous page", offset - PAGE),
      step("›", "Next page", offset + PAGE),
    ];
    return aside(back, field, on, span("note", `of ${max}`));
  }

  #turnTo(path, offset) {
    if (offset === null) this.#open.delete(path);
    else this.#open.set(path, offset);
    this.refresh();
  }
}

const aside = (...children) => make("li", { className: "aside" }, ...children);

const identity = ({ file, label, name, atom, id }) =>
  JSON.stringify([file ?? label, name ?? atom ?? id]);

async function contents(parent, page) {
  if (parent.file) return get("equations", { file: parent.file, ...page });
  if ("size" in parent) return getSet(parent, page);
  const { files, size } = await get("files", page);
  return { size, elements: files.map(({ name }) => ({ file: name })) };
}

function caption({ file, label, name, atom, size }) {
  if (file) return [span("file", shortName(file))];
  const short = name && shortName(name);
  const start = label !== undefined && label !== short && span("label", `${label} `);
  if (atom !== null) return [start, span("atom", `"${atom}"`)];
  return [start, name && span("name", `${short} `), span("note", `{${size || ""}}`)];
}
