// Queries to start from: the server's own, and some written for whatever data it has.

import { get, getSet } from "./api.js";
import { quoteLabel } from "./syntax.js";

const LONGEST_PATH = 4;

const CYCLE = {
  title: "a cycle",
  text: `-- A set may hold itself. decorate makes one from a list of edges.
set query decorate({
  'warms':call Pair("ice", "water"),
  'boils':call Pair("water", "steam"),
  'cools':call Pair("steam", "water"),
  'freezes':call Pair("water", "ice")
}, "ice")
`,
};

export async function examples() {
  const [served, { files }] = await Promise.all([get("examples"), get("files", { limit: 1 })]);
  const sets = files.length ? (await get("equations", { file: files[0].name })).elements : [];
  return [...served.examples, ...(sets.length ? await about(sets) : []), CYCLE];
}

async function about(sets) {
  const { name } = sets[0];
  const offered = [{ title: "first set", text: `set query ${name}\n` }];
  const path = await commonPath(sets[0]);
  if (path.length) {
    const [last, steps] = [path.at(-1), path.join("/")];
    const generator = `${last}:x\n  where path <${name}> ${steps} <x>`;
    const text = `-- Whatever lies at the end of a path of labels.\nset query collect {\n  ${generator}\n}\n`;
    offered.push({ title: "a path", text });
  }
  offered.push({
    title: "all labels",
    text: `-- Each label that leads to something, at any depth.
set query collect { l:{} where l:x in TC ${name} and not x = {} }\n`,
  });
  const twin = sets.find((set) => set.equals > 0);
  const [other] = twin ? (await getSet(twin, { limit: 0 })).equal_to : [];
  if (other) {
    const text = `-- Two names, one set.\nboolean query ${twin.name} = ${other}\n`;
    offered.push({ title: "equality", text });
  }
  return offered;
}

/** Follows the commonest label down from `set`, until it finds text. */
async function commonPath(set) {
  const path = [];
  while (path.length < LONGEST_PATH && set.atom === null && set.size > 0) {
    const { elements } = await getSet(set);
    const byLabel = [...Map.groupBy(elements, ({ label }) => label).values()];
    const name = elements.find(({ label, atom }) => /^(name|title)$/.test(label) && atom !== null);
    const commonest = byLabel.sort((left, right) => right.length - left.length)[0];
    set = path.length >= 2 && name ? name : commonest[0];
    path.push(quoteLabel(set.label));
  }
  return path;
}
