// The graph, the problems and the chosen node. All text goes in through textContent.
import { Viewer } from "./traces.js";

/**
 * These mirror the types in job.go and session.go. An empty list may arrive as null.
 * @typedef {{Name: string, Value: string}} Coord
 * @typedef {{node: string, port?: string}} Edge
 * @typedef {{Name: string, Help: string, Ports: string[], Input: ?Edge, Running: number, Warnings: number}} GraphNode
 * @typedef {{Warning: boolean, Summary: string, Detail: string, File: string, Line: number, Before: string, Within: string, After: string}} Problem
 * @typedef {{Version: number, Title: string, Running: boolean, Stale: boolean, Problems: ?Problem[], Nodes: ?GraphNode[], Graph: string}} State
 * @typedef {{Place: ?Coord[], Status: string, Key: string, Arguments: ?Object<string, string>, Notes: ?{topic: string, text: string}[], Error: string}} Instance
 * @typedef {{Values: Object<string, string[]>, Chosen: ?Instance}} Chooser
 * @typedef {{Error: string, Summary: ?string[], Figure: string, Table: ?string[][], Traces: ?import("./traces.js").Traces}} Result
 */

/** @type {State} */
let state = { Version: -1, Title: "", Running: true, Stale: false, Problems: null, Nodes: null, Graph: "" };
/** The place lists the dimension that was chosen last first, and outlives a change of node. */
const chosen = { node: "", port: "", place: /** @type {Coord[]} */ ([]) };
/** What the page shows. Requests counts them, so that an answer that comes late is dropped. */
const shown = { result: "", choosers: "", graph: "", requests: 0, opening: new AbortController(), skip: "" };

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const over = /** @type {HTMLInputElement} */ (byId("over"));
const viewer = new Viewer(/** @type {HTMLCanvasElement} */ (byId("traces")), /** @type {HTMLInputElement} */ (byId("position")), byId("window"), showMarks, complain);

/** @param {string} tag @param {string} className @param {(string|Node)[]} children */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** @param {string} path @param {Object<string, string>} query @param {AbortSignal=} signal */
async function ask(path, query, signal) {
  const response = await fetch(`${path}?${new URLSearchParams(query)}`, { signal });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** @param {string} node @param {Coord[]} place @returns {Promise<Chooser>} */
const instanceOf = (node, place) => ask("instances", { node, place: JSON.stringify(place) });
/** @param {string} name */
const nodeCalled = (name) => (state.Nodes || []).find((node) => node.Name === name);

/** @param {Error} error */
function complain(error) {
  if (error.name !== "AbortError") byId("summary").textContent = error.message;
}

function showState() {
  const problems = state.Problems || [];
  document.title = byId("title").textContent = state.Title || "Gyrus";
  byId("status").textContent = state.Running ? "Running…" : state.Stale ? "The workflow has errors; what you see is from before."
    : problems.some((problem) => !problem.Warning) ? "Some steps failed." : "Up to date.";
  byId("problems").replaceChildren(...problems.map((p) => element("div", p.Warning ? "problem warning" : "problem",
    element("strong", "", p.Line ? `${p.File}, line ${p.Line}: ${p.Summary}` : p.Summary),
    p.Line ? element("pre", "", `${p.Line} | ${p.Before}`, element("mark", "", p.Within), p.After) : "", element("p", "", p.Detail))));
  if (shown.graph !== state.Graph) {
    shown.graph = state.Graph;
    byId("graph").replaceChildren(new DOMParser().parseFromString(state.Graph, "image/svg+xml").documentElement);
  }
  byId("graph").classList.toggle("stale", state.Stale);
  for (const box of byId("graph").querySelectorAll("g[data-name]")) {
    const node = nodeCalled(box.getAttribute("data-name") || "");
    if (!node) continue;
    box.classList.toggle("chosen", node.Name === chosen.node);
    box.classList.toggle("running", node.Running > 0);
    box.classList.toggle("warned", node.Warnings > 0);
    box.classList.toggle("waiting", box.querySelectorAll("text").length < 2);
  }
}

/** @param {string} name @param {string[]} values @param {string} current @param {(value: string) => void} pick */
function chooser(name, values, current, pick) {
  const select = document.createElement("select");
  select.name = name;
  select.append(...values.map((value) => new Option(value, value, false, value === current)));
  select.onchange = () => {
    pick(select.value);
    showNode().catch(complain);
  };
  return element("label", "", `${name} `, select);
}

/** @param {GraphNode} node @param {Chooser} found @param {Coord[]} place */
function showChoosers(node, found, place) {
  const content = JSON.stringify([node.Ports, chosen.port, found.Values, place]);
  if (content === shown.choosers) return; // or an open menu would close
  shown.choosers = content;
  byId("choosers").replaceChildren(...place.map(({ Name, Value }) => chooser(Name, found.Values[Name], Value, (value) => {
    chosen.place = [{ Name, Value: value }, ...chosen.place.filter((coord) => coord.Name !== Name)];
  })), node.Ports.length > 1 ? chooser("result", node.Ports, chosen.port, (port) => { chosen.port = port; }) : "");
}

async function showNode() {
  const node = nodeCalled(chosen.node), request = ++shown.requests;
  byId("result").classList.toggle("stale", !node || state.Stale);
  if (!node || state.Stale) return;
  const found = await instanceOf(node.Name, chosen.place), instance = found.Chosen;
  if (request !== shown.requests) return;
  byId("name").textContent = node.Name;
  byId("help").textContent = node.Help;
  const place = (instance && instance.Place) || [];
  // While it runs, another instance must not stand in for the chosen one.
  if (!instance || state.Running && shown.result && place.some((own) => chosen.place.some((c) => c.Name === own.Name && c.Value !== own.Value))) {
    byId("result").classList.add("stale");
    byId("notes").replaceChildren(element("li", "", state.Running ? "Waiting for the run." : "This node has no instance."));
    return;
  }
  showChoosers(node, found, place);
  byId("notes").replaceChildren(instance.Error ? element("li", "error", instance.Error) : "", ...(instance.Notes || []).map((note) => element("li", note.topic, note.text)));
  byId("details").hidden = false;
  byId("arguments").replaceChildren(...Object.entries(instance.Arguments || {}).filter(([, value]) => value !== "null").map(([name, value]) => element("code", "", `${name} = ${value}`)));
  const wanted = JSON.stringify([chosen.port, place, instance.Key, instance.Status === "failed", over.checked]);
  if (wanted === shown.result) return;
  shown.result = wanted;
  shown.opening.abort();
  shown.opening = new AbortController();
  if (instance.Status === "failed" || instance.Status === "skipped") {
    showResult({ Error: instance.Error ? "It failed." : "It was skipped, since a step above it failed.", Summary: null, Figure: "", Table: null, Traces: null });
  } else {
    await openResult(node, place, shown.opening.signal);
  }
}

/** @param {GraphNode} node @param {Coord[]} place @param {AbortSignal} signal */
async function openResult(node, place, signal) {
  byId("viewer").classList.add("stale");
  byId("summary").textContent = "Opening…";
  /** @type {Result} */
  const result = await ask("result", { node: chosen.port, place: JSON.stringify(place) }, signal);
  const input = chosen.port === node.Name && result.Traces ? node.Input : null;
  let under = null;
  if (input && over.checked) {
    const above = (await instanceOf(input.node, place)).Chosen, port = input.port && nodeCalled(input.node) ? `${input.node}.${input.port}` : input.node;
    under = (await ask("result", { node: port, place: JSON.stringify(above && above.Place) }, signal)).Traces;
  }
  // Marks belong to a recording, whatever is swept below it.
  let first = node;
  for (let above; first.Input && (above = nodeCalled(first.Input.node));) first = above;
  const recording = (await instanceOf(first.Name, place)).Values;
  if (signal.aborted) return;
  shown.skip = place.filter(({ Name }) => Name in recording).map(differs).join(" || ");
  if (result.Error) shown.result = ""; // so that it is tried again
  byId("underlay").hidden = !input;
  showResult(result);
  if (result.Traces) viewer.show(result.Traces, under, first.Name + shown.skip);
  byId("viewer").classList.remove("stale");
}

/** @param {Result} result */
function showResult(result) {
  const figure = /** @type {HTMLImageElement} */ (byId("figure"));
  byId("summary").textContent = result.Error || (result.Summary || []).join(" · ");
  byId("viewer").hidden = !result.Traces;
  figure.hidden = !result.Figure;
  if (result.Figure) figure.src = `data:image/svg+xml,${encodeURIComponent(result.Figure)}`;
  byId("table").replaceChildren(...(result.Table || []).map((row) => element("tr", "", ...row.map((cell) => element("td", "", cell)))));
}

/**
 * Writes a text so that HCL reads it as that text.
 * @param {string} text
 */
function quoted(text) {
  return JSON.stringify(text).replace(/([$%])\{/g, "$1$1{");
}

/** @param {Coord} coord */
function differs({ Name, Value }) {
  const maybeNoText = /^(true|false|-?(0|[1-9]\d*)(\.\d+)?)$/.test(Value); // as in a sweep
  return `${maybeNoText ? `tostring(each.${Name})` : `each.${Name}`} != ${quoted(Value)}`;
}

/** @param {string[]} channels @param {number[][]} spans @param {number[]} trials */
function showMarks(channels, spans, trials) {
  let input = chosen.port, lines = "", name = "marked";
  for (let n = 2; nodeCalled(`bad_channels.${name}`) || nodeCalled(`reject.${name}`); n++) name = `marked_${n}`;
  /** @param {string} kind @param {string[]} settings */
  const block = (kind, ...settings) => {
    const all = [`input = ${input}`, ...settings, ...(shown.skip ? [`skip = ${shown.skip}`] : [])];
    lines += `${kind} "${name}" {\n${all.map((setting) => `  ${setting}\n`).join("")}}\n`;
    input = `${kind}.${name}`;
  };
  if (channels.length) block("bad_channels", `channels = [${channels.map(quoted).join(", ")}]`, "criteria = []");
  if (spans.length) block("reject", `spans = [${spans.map(([from, to]) => `[${from.toFixed(3)}, ${to.toFixed(3)}]`).join(", ")}]`);
  if (trials.length) block("reject", `drop = [${trials.join(", ")}]`);
  byId("lines").textContent = lines;
  byId("marks").hidden = !lines;
}

/** @param {Event} event */
function chooseNode(event) {
  const box = /** @type {Element} */ (event.target).closest("g[data-name]");
  if (!box || event instanceof KeyboardEvent && event.key !== "Enter") return;
  chosen.node = chosen.port = box.getAttribute("data-name") || "";
  shown.result = "";
  showState();
  showNode().catch(complain);
}

async function follow() {
  for (;;) {
    let pause = 150;
    try {
      state = await ask("state", { after: String(state.Version) });
      showState();
      showNode().catch(complain);
    } catch (error) {
      byId("status").textContent = "The server does not answer. If it was started anew, open the address that it printed.";
      state.Version = -1;
      pause = 3000;
    }
    await new Promise((resume) => setTimeout(resume, pause));
  }
}

byId("graph").onclick = byId("graph").onkeydown = chooseNode;
over.onchange = () => showNode().catch(complain);
follow();
