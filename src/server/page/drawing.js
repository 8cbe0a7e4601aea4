// Shows a picture, with panning, zooming and dragging.

import { byId, counted, make } from "./dom.js";
import { CHARACTER_WIDTH, widthOf } from "./picture.js";
import cytoscape from "./vendor/cytoscape.js";

const MARGIN = 36;
const SPRING_LENGTH = 110;
const LARGEST_FIT = 1.25;

export class Drawing {
  #container = byId("graph");
  #graph = cytoscape({
    container: this.#container,
    minZoom: 0.08,
    maxZoom: 3,
    autounselectify: true,
  });
  #usesSprings = false;
  /** Once the person has moved the view, it is left where it is. */
  #isSteered = false;
  #picture;

  constructor(onTap) {
    const opens = ({ kind, change }) => !["atom", "empty"].includes(kind) && change !== "removed";
    this.#graph.on("tap", "node", ({ target }) => opens(target.data()) && onTap(target.data()));
    this.#graph.on("mouseover mouseout", "node", ({ type, target }) => {
      const [isOver, { set, kind }] = [type === "mouseover", target.data()];
      target.connectedEdges().toggleClass("near", isOver);
      this.#container.style.cursor = isOver && opens(target.data()) ? "pointer" : "";
      this.#container.title = (isOver && kind !== "more" && (set.name ?? set.atom)) || "";
    });
    this.#graph.on("dragpan scrollzoom pinchzoom", () => (this.#isSteered = true));
    this.#graph.on("resize", () => this.#isSteered || this.fit());
    byId("fit").onclick = () => this.fit();
    byId("springs").onclick = ({ target }) => {
      target.ariaPressed = this.#usesSprings = !this.#usesSprings;
      this.show(this.#picture, true);
    };
    this.restyle();
  }

  show(picture, isOther) {
    const { nodes, edges } = (this.#picture = picture);
    const classes = ({ kind, change }) => [kind, change].filter(Boolean);
    const node = ({ x, y, children, ...data }) => ({
      data: { ...data, width: widthOf(data) },
      position: { x, y },
      classes: classes(data),
    });
    const edge = (data) => ({
      data: { ...data, offset: (data.label.length * CHARACTER_WIDTH) / 2 + 16 },
      classes: classes({
        ...data,
        kind: this.#usesSprings ? "spring" : data.isBranch ? "branch" : "cross",
      }),
    });
    this.#graph.elements().remove();
    this.#graph.add([...nodes.map(node), ...edges.map(edge)]);
    if (this.#usesSprings && edges.length) this.#relax();
    const marked = edges.filter(({ change }) => change).length;
    const sizes = [
      counted(nodes.length, "node"),
      counted(edges.length, "edge"),
      `${marked} changed`,
    ];
    this.#container.ariaLabel = `The result as a graph: ${sizes.join(", ")}`;
    if (isOther || !this.#isSteered) this.fit();
  }

  /** Strong repulsion untangles the graph, which is then scaled to edges that a label fits on. */
  #relax() {
    const forces = {
      idealEdgeLength: () => 110,
      edgeElasticity: () => 200,
      nodeRepulsion: () => 900_000,
      gravity: 0.2,
    };
    this.#graph.layout({ name: "cose", animate: false, fit: false, ...forces }).run();
    const lengths = this.#graph.edges().map((edge) => {
      const [from, to] = [edge.source().position(), edge.target().position()];
      return Math.hypot(from.x - to.x, from.y - to.y);
    });
    const median = lengths.sort((left, right) => left - right)[lengths.length >> 1];
    const scale = median ? SPRING_LENGTH / median : 1;
    this.#graph
      .nodes()
      .positions((node) => ({ x: node.position("x") * scale, y: node.position("y") * scale }));
  }

  fit() {
    this.#isSteered = false;
    this.#graph.fit(MARGIN);
    if (this.#graph.zoom() > LARGEST_FIT) this.#graph.zoom(LARGEST_FIT).center();
  }

  /** A canvas knows no style sheet, so it is told the colours that the theme has now. */
  restyle() {
    const probe = document.body.appendChild(make("span"));
    const colour = (name) => {
      probe.style.color = `var(--${name})`;
      return getComputedStyle(probe).color;
    };
    const font = { "font-family": "Menlo, Consolas, DejaVu Sans Mono, monospace", "font-size": 12 };
    const box = (ink, wash, border = ink) => ({
      color: colour(ink),
      "background-color": colour(wash),
      "border-color": colour(border),
    });
    const wire = (name) => ({ "line-color": colour(name), "target-arrow-color": colour(name) });
    const styles = {
      node: {
        ...font,
        ...box("faint", "card", "wire"),
        label: "data(caption)",
        width: "data(width)",
        height: (node) => (node.data("caption") ? 26 : 14),
        shape: "round-rectangle",
        "border-width": 1.2,
        "text-valign": "center",
      },
      ".root": box("card", "accent", "accent"),
      ".named": box("accent", "accent-wash"),
      ".atom": box("atom", "atom-wash", "atom-wash"),
      ".empty": box("faint", "page", "page"),
      ".more": { "border-style": "dashed" },
      "node.added": box("added", "added-wash"),
      "node.removed": { ...box("removed", "removed-wash"), "border-style": "dashed" },
      edge: {
        ...font,
        ...wire("wire"),
        width: 1.2,
        color: colour("label"),
        label: "data(label)",
        "curve-style": "bezier",
        "target-arrow-shape": "triangle",
        "arrow-scale": 0.8,
        "text-background-color": colour("card"),
        "text-background-opacity": 1,
        "text-background-padding": 2,
      },
      ".branch": {
        label: "",
        "target-label": "data(label)",
        "target-text-offset": "data(offset)",
        "curve-style": "round-taxi",
        "taxi-direction": "rightward",
        "taxi-turn": 18,
        "taxi-turn-min-distance": 1,
        "taxi-radius": 10,
      },
      ".cross": {
        "curve-style": "unbundled-bezier",
        "control-point-distances": -44,
        "line-opacity": 0.75,
      },
      ".spring": { "text-rotation": "autorotate" },
      "edge:loop": { "curve-style": "bezier" },
      "edge.near": { ...wire("accent"), width: 1.8, "z-index": 2 },
      "edge.added": { ...wire("added"), color: colour("added"), width: 1.8, "z-index": 1 },
      "edge.removed": { ...wire("removed"), color: colour("removed"), "line-style": "dashed" },
    };
    this.#graph.style(Object.entries(styles).map(([selector, style]) => ({ selector, style })));
    probe.remove();
  }
}
