// Ties the parts of the page together, and follows the server's epochs.

import { get } from "./api.js";
import { Browser } from "./browser.js";
import { byId, counted, make, say } from "./dom.js";
import { Editor } from "./editor.js";
import { examples } from "./examples.js";
import { Results } from "./results.js";

const STATES = {
  loading: "loading",
  ready: "live",
  failing: "last good state",
  offline: "offline",
};
const RECONNECT_MS = 1500;
const LOADING_GLANCE_MS = 500;

const darkness = matchMedia("(prefers-color-scheme: dark)");
if (localStorage.theme) document.documentElement.dataset.theme = localStorage.theme;

const editor = new Editor(run);
const browser = new Browser((name) => ask({ text: `set query ${name}\n` }));
const results = new Results((name) => browser.reveal(name));

function run() {
  const { query } = editor;
  for (const button of byId("examples").children) button.ariaPressed = button.value === query.text;
  results.run({ ...query, expand: byId("expand").checked });
}

function ask(query) {
  editor.query = query;
  run();
}

async function offerExamples() {
  const offered = await examples();
  const button = (example) =>
    make("button", { value: example.text, onclick: () => ask(example) }, example.title);
  byId("examples").replaceChildren(...offered.map(button));
  if (!editor.query.text) ask(offered[0]);
}

function showStatus({ state, error, files, files_unread: unread, sets, edges, classes }) {
  Object.assign(byId("state"), { className: state, textContent: STATES[state] });
  say(byId("trouble"), error);
  if (state === "offline") return;
  const counts = [counted(files, "file"), counted(sets, "set"), counted(edges, "edge")];
  counts.push(unread ? `${counted(unread, "file")} to read` : counted(classes, "class", "classes"));
  byId("counts").textContent = counts.join(" · ");
}

async function followStatus() {
  let last = { state: "connecting" };
  for (;;) {
    const wait = last.state === "loading" ? LOADING_GLANCE_MS : 60_000;
    const status = await get("status", "epoch" in last ? { after: last.epoch, wait } : {}).catch(
      () => ({
        state: "offline",
      }),
    );
    showStatus(status);
    if (status.state === "offline") {
      await new Promise((resolve) => setTimeout(resolve, RECONNECT_MS));
    } else {
      if (last.state === "offline") results.resume();
      // Without examples the page still works, and the next change of state tries again.
      if (status.state !== last.state && status.state !== "loading")
        offerExamples().catch(console.warn);
      if (status.epoch !== last.epoch) await browser.refresh();
    }
    last = status;
  }
}

byId("run").onclick = byId("expand").onchange = run;
byId("theme").onclick = () => {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : darkness.matches;
  localStorage.theme = dataset.theme = isDark ? "light" : "dark";
  results.drawing.restyle();
};
darkness.onchange = () => results.drawing.restyle();
if (sessionStorage.query) editor.query = JSON.parse(sessionStorage.query);
followStatus();
