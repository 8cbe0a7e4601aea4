// Just enough of Δ's spelling to colour it and to write a label.

const KEYWORDS =
  `and or not implies iff forall exists true false in where if then else fi let endlet
  call collect separate recursion decorate U union TC tc transitiveclosure set label boolean query
  constant be library add list load path count number exit select distinct as from group by having
  order desc limit`.split(/\s+/);

const TOKEN = new RegExp(
  [
    /(?<comment>--(?=\s|$).*)/,
    /(?<label>'(?:[^'\\]|\\.)*')/,
    /(?<atom>"(?:[^"\\]|\\.)*")/,
    /(?<name>(?:(?:https?|file):\/|\.\.?)\/[^\s,;(){}>]*)/,
    /(?<word>[\w-]+|`(?:[^`\\]|\\.)*`)/,
    /(?<plain>\s+|[^])/,
  ]
    .map((pattern) => pattern.source)
    .join("|"),
  "gu",
);

/** Each piece of `text` with its kind and its offset. */
export function* tokens(text) {
  for (const { 0: piece, index, groups } of text.matchAll(TOKEN)) {
    const kind = Object.keys(groups).find((group) => groups[group] !== undefined);
    yield { piece, index, kind: kind === "word" && KEYWORDS.includes(piece) ? "keyword" : kind };
  }
}

export const quoteLabel = (label) =>
  `'${label.replace(/['\\*]/g, "\\$&").replaceAll("\n", "\\n")}'`;

/** The simple name, or the file's name for a document set. */
export function shortName(name) {
  const short = name.slice(name.includes("#") ? name.indexOf("#") + 1 : name.lastIndexOf("/") + 1);
  try {
    return decodeURIComponent(short) || name;
  } catch {
    return short;
  }
}
