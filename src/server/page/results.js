// Runs a query on the server, and shows its results for as long as they keep coming.

import { lines } from "./api.js";
import { byId, counted, make, say } from "./dom.js";
import { Drawing } from "./drawing.js";
import { showEquations } from "./equations.js";
import { Picture } from "./picture.js";

export class Results {
  drawing = new Drawing((node) => this.#toggle(node));
  #onName;
  #connection;
  #request;
  /** For each query: its truth, its picture or its number of rows, and its equations now and before. */
  #results = [];
  #listing = "";
  #selected = 0;

  constructor(onName) {
    this.#onName = onName;
    byId("stop").onclick = () => this.#stop("stopped");
    byId("changes").onclick = () => {
      const result = this.#results[this.#selected];
      result.picture?.dismissChanges();
      result.former = undefined;
      this.#show();
    };
  }

  /** Runs the last query again, if it was cut off by the server's going away. */
  resume() {
    if (this.#request) this.run(this.#request);
  }

  async run(request) {
    this.#stop("running…");
    const { signal } = (this.#connection = new AbortController());
    [this.#request, this.#results, this.#listing, this.#selected] = [request, [], "", 0];
    say(byId("failure"), null);
    say(byId("warnings"), null);
    byId("stop").hidden = false;
    this.#show();
    let isFirst = true;
    try {
      for await (const line of lines(
        "query",
        { ...request, live: true, equations: true },
        signal,
      )) {
        if (signal.aborted) return;
        this.#take(line);
        if (!line.settled && !line.error) continue;
        await Promise.all(this.#results.map((result) => closeEpoch(result)));
        if (signal.aborted) return;
        say(byId("failure"), line.error);
        const took =
          line.settled && `${isFirst ? "answered" : "updated"} in ${line.ms.toFixed(1)} ms`;
        say(byId("progress"), took || "waiting for a change");
        this.#show(isFirst);
        isFirst = !this.#results.length;
      }
      this.#stop(null);
    } catch (error) {
      if (signal.aborted) return;
      this.#stop(null);
      this.#request = request;
      say(byId("failure"), error.message);
    }
  }

  #stop(remark) {
    this.#connection?.abort();
    this.#request = undefined;
    byId("stop").hidden = true;
    say(byId("progress"), remark);
  }

  #take(line) {
    if (line.reset) this.#results = [];
    if (line.listing) this.#listing += line.listing;
    if (line.warning && !byId("warnings").textContent.includes(line.warning)) {
      say(byId("warnings"), `${byId("warnings").textContent}${line.warning}\n`);
    }
    if (!line.query) return;
    const result = (this.#results[line.query - 1] ??= {});
    if ("value" in line) result.value = line.value;
    if (line.root) (result.picture ??= new Picture()).apply(line);
    if (line.columns) {
      result.rows = (result.rows ?? 0) + line.added_rows.length - line.removed_rows.length;
      result.value = counted(result.rows, "row");
    }
    if ("equations" in line) result.coming = line.equations;
  }

  async #toggle(node) {
    const { picture } = this.#results[this.#selected];
    await picture.toggle(node);
    if (picture === this.#results[this.#selected]?.picture) this.drawing.show(picture.draw());
  }

  #show(isOther = false) {
    const { value, picture, text, former } = this.#results[this.#selected] ?? {};
    const tab = (result, at) => {
      const onclick = () => ((this.#selected = at), this.#show(true));
      const title = "value" in result ? `${at + 1}: ${result.value}` : `${at + 1}: set`;
      return make("button", { onclick, ariaPressed: at === this.#selected }, title);
    };
    byId("tabs").replaceChildren(...(this.#results.length > 1 ? this.#results.map(tab) : []));
    say(byId("verdict"), picture ? null : String(value ?? "No result"));
    byId("verdict").className = typeof value === "boolean" ? String(value) : "";
    const drawn = picture?.draw() ?? { nodes: [], edges: [] };
    this.drawing.show(drawn, isOther);
    showEquations(text ?? this.#listing, former, this.#onName);
    const count = (change) => drawn.edges.filter((edge) => edge.change === change).length;
    const [added, removed] = [count("added"), count("removed")];
    const signs = [make("ins", {}, `+${added} `), make("del", {}, `−${removed}`)];
    byId("changes").replaceChildren(...(added + removed ? signs : ["changed"]));
    byId("changes").hidden = !(added + removed) && former === undefined;
  }
}

/** What is marked is what this epoch changed. */
async function closeEpoch(result) {
  result.former = result.coming === undefined ? undefined : result.text;
  [result.text, result.coming] = [result.coming ?? result.text, undefined];
  await result.picture?.startEpoch();
}
