// Chooses the part of a result that is drawn, and where each node goes.

import { getSet } from "./api.js";
import { shortName } from "./syntax.js";

/** Sets open by themselves until the picture has this many rows. */
const ROWS = 22;
const ELEMENTS_AT_ONCE = 14;
const LARGEST_PAGE = 1000;
const LONGEST_CAPTION = 28;
const ROW_HEIGHT = 36;
export const CHARACTER_WIDTH = 7.3;

const collator = new Intl.Collator("en", { numeric: true });

/** One result as a graph, and what the person has opened of it. */
export class Picture {
  #root;
  /** The `[label, member]` pairs of each set that the result spells out. */
  #sets = new Map();
  /** The sets of the database that have been opened. */
  #fetched = new Map();
  /** How many elements to show, where the person has chosen. */
  #chosen = new Map();
  /** The elements of the sets that were open: when last drawn, and before the last change. */
  #drawn = new Map();
  #former = new Map();

  apply({ root, added, removed }) {
    this.#root = root;
    for (const [set, ...element] of removed) {
      this.#sets.get(set).delete(JSON.stringify(element));
      if (!this.#sets.get(set).size) this.#sets.delete(set);
    }
    for (const [set, ...element] of added) {
      if (!this.#sets.has(set)) this.#sets.set(set, new Map());
      this.#sets.get(set).set(JSON.stringify(element), element);
    }
  }

  /** From now on, whatever differs from the last drawing is marked. */
  async startEpoch() {
    if (this.#drawn.size) this.#former = this.#drawn;
    await Promise.all([...this.#fetched.values()].map(({ set }) => this.#fetch(set)));
  }

  dismissChanges() {
    this.#former = new Map();
  }

  /** Opens or closes the set of a node, or shows more of it. */
  async toggle({ set, kind, shown }) {
    const wanted = kind === "more" ? shown + 2 * ELEMENTS_AT_ONCE : shown ? 0 : ELEMENTS_AT_ONCE;
    this.#chosen.set(set.key, wanted);
    if (!wanted) this.#fetched.delete(set.key);
    else if (!this.#sets.has(set.key)) await this.#fetch(set);
  }

  /** The nodes of a breadth-first tree from the root, and all edges among them. */
  draw() {
    const root = {
      ...node(this.#describe(this.#root), this.#root, 0),
      kind: "root",
      caption: "Result",
    };
    const [nodes, edges] = [new Map([[root.id, root]]), []];
    this.#drawn = new Map();
    let rows = 1;
    const attach = (parent, child, edge) => {
      const isBranch = !nodes.has(child.id);
      edges.push({ ...edge, source: parent.id, target: child.id, isBranch });
      if (!isBranch) return;
      rows += Math.min(parent.children.length, 1);
      parent.children.push(child);
      nodes.set(child.id, { ...child, change: edge.change, via: edge.label });
    };
    for (const parent of nodes.values()) {
      const { set, depth } = parent;
      if (!["root", "set", "named"].includes(parent.kind) || parent.change === "removed") continue;
      const size = this.#sets.get(set.key)?.size;
      const fits =
        size && rows + Math.min(size, ELEMENTS_AT_ONCE) - 1 <= ROWS && nodes.size < 3 * ROWS;
      parent.shown = this.#chosen.get(set.key) ?? (fits ? ELEMENTS_AT_ONCE : 0);
      if (!parent.shown) continue;
      const { elements, hidden } = this.#visible(parent);
      if (parent.kind === "set") parent.caption = "";
      for (const { id, label, member, change } of elements) {
        const isLeaf = change === "removed" || member.atom !== null || member.size === 0;
        const child = node(member, isLeaf ? `leaf ${id}` : member.key, depth + 1);
        attach(parent, child, { id: `edge ${id}`, label: clip(label), change });
      }
      if (hidden > 0) {
        const [id, caption] = [`more ${set.key}`, `${hidden.toLocaleString("en")} more`];
        const more = { ...node(set, id, depth + 1), kind: "more", caption, shown: parent.shown };
        attach(parent, more, { id: `edge ${id}`, label: "" });
      }
    }
    place(nodes, root);
    return { nodes: [...nodes.values()], edges };
  }

  /** Some elements of an open set, and those that came or went wherever they stand. */
  #visible({ set, shown, change }) {
    const fetched = this.#fetched.get(set.key);
    const all = fetched?.elements ?? this.#spelled(set.key);
    const id = ({ label, member }) =>
      JSON.stringify([set.key, label, member.atom, member.atom ?? member.key]);
    const now = new Map(all.map((element) => [id(element), { ...element, id: id(element) }]));
    const former = this.#former.get(set.key);
    this.#drawn.set(set.key, now);
    const lacking = (elements, others) =>
      [...elements.values()].filter(({ id }) => !others.has(id)).slice(0, ELEMENTS_AT_ONCE);
    const added = new Set(former ? lacking(now, former) : []);
    const chosen = sample(now.values(), shown);
    const present = [...now.values()].filter(
      (element) => chosen.has(element) || added.has(element),
    );
    const isNew = (element) => (former ? added.has(element) : change === "added");
    const elements = [
      ...present.map((element) => ({ ...element, change: isNew(element) ? "added" : undefined })),
      ...(former ? lacking(former, now) : []).map((element) => ({ ...element, change: "removed" })),
    ];
    return { elements, hidden: (fetched?.size ?? now.size) - present.length };
  }

  #spelled(key) {
    const pairs = [...(this.#sets.get(key)?.values() ?? [])];
    const text = ({ label, member }) => `${label} ${member.atom ?? member.name ?? member.key}`;
    const elements = pairs.map(([label, member]) => ({ label, member: this.#describe(member) }));
    return elements.sort((left, right) => collator.compare(text(left), text(right)));
  }

  #describe(key) {
    if (isName(key)) return { key, name: key, atom: null };
    const elements = this.#sets.get(key) ?? new Map();
    const [label, member] = elements.size === 1 ? elements.values().next().value : [];
    const isAtom = member !== undefined && !isName(member) && !this.#sets.has(member);
    return { key, atom: isAtom ? label : null, size: elements.size };
  }

  /** A set that has left the database shows as empty until the result lets go of it. */
  async #fetch(set) {
    const reply = await getSet(set, { limit: LARGEST_PAGE }).catch(() => ({
      elements: [],
      size: 0,
    }));
    const elements = reply.elements.map(({ label, ...member }) => ({
      label,
      member: { ...member, key: member.name ?? `s${member.id}` },
    }));
    this.#fetched.set(set.key, { set, elements, size: reply.size });
  }
}

const isName = (key) => key.includes("/");

/** The first of each label, then the second of each, so that no label crowds out the others. */
function sample(elements, count) {
  const groups = [...Map.groupBy(elements, ({ label }) => label).values()];
  const ranked = groups.flatMap((group) =>
    group.slice(0, count).map((element, rank) => ({ element, rank })),
  );
  ranked.sort((left, right) => left.rank - right.rank);
  return new Set(ranked.slice(0, count).map(({ element }) => element));
}

function clip(text) {
  const characters = [...text.slice(0, 2 * LONGEST_CAPTION + 2).replace(/\s/g, " ")];
  return (
    characters.slice(0, LONGEST_CAPTION).join("") + (characters.length > LONGEST_CAPTION ? "…" : "")
  );
}

function node(set, id, depth) {
  const [kind, caption] = set.name
    ? ["named", clip(shortName(set.name))]
    : set.atom !== null
      ? ["atom", clip(set.atom)]
      : [set.size ? "set" : "empty", `{${set.size || ""}}`];
  return { id, set, kind, caption, depth, children: [] };
}

export const widthOf = ({ caption }) => (caption ? caption.length * CHARACTER_WIDTH + 20 : 14);

/** A column for each depth, a row for each leaf, and a parent midway between its children. */
function place(nodes, root) {
  const columns = Map.groupBy(nodes.values(), ({ depth }) => depth);
  const widest = (column, width) => column.reduce((most, node) => Math.max(most, width(node)), 0);
  let left = 0;
  for (const column of columns.values()) {
    left += widest(column, ({ via = "" }) => via.length * CHARACTER_WIDTH) + 70;
    column.forEach((node) => (node.x = left + widthOf(node) / 2));
    left += widest(column, (node) => (node.children.length ? widthOf(node) : 0));
  }
  let rows = 0;
  const stack = (node) => {
    const heights = node.children.map(({ id }) => stack(nodes.get(id)));
    return (node.y = heights.length ? (heights[0] + heights.at(-1)) / 2 : ROW_HEIGHT * rows++);
  };
  stack(root);
}
