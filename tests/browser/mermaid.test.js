// Holds atl's reading and writing of flowcharts against Mermaid's own parser.
import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { atl, browser } from "./browser.js";

const page = await browser.newPage();
await page.addScriptTag({
  path: fileURLToPath(new URL("node_modules/@mermaid-js/tiny/dist/mermaid.tiny.js", import.meta.url)),
});

/** The edges and the shown labels of a chart. Runs in the page. */
async function parse(text) {
  const { mermaid, DOMParser } = globalThis;
  await mermaid.parse(text);
  const { db } = await mermaid.mermaidAPI.getDiagramFromText(text);
  const labels = {};
  for (const vertex of db.getVertices().values()) {
    // The parser keeps entities behind these placeholders until it draws.
    const html = vertex.text.replaceAll("ﬂ°°", "&#").replaceAll("ﬂ°", "&").replaceAll("¶ß", ";");
    const shown = new DOMParser().parseFromString(html.replaceAll(/<br ?\/?>/g, " "), "text/html").body.textContent;
    labels[vertex.id] = shown.replaceAll(/\s+/g, " ").trim();
  }
  const drawn = db.getEdges().filter((edge) => edge.stroke !== "invisible");
  return { labels, edges: [...new Set(drawn.map((edge) => `${edge.start} ${edge.end}`))].sort() };
}

/** The same, as atl reads it. */
function read(text) {
  const { nodes } = JSON.parse(atl(["export", "-", "--from", "mermaid", "--to", "json"], text));
  const labels = {};
  const edges = [];
  for (const node of nodes) {
    labels[node.name] = node.label ?? node.name;
    edges.push(...node.children.map((child) => `${node.name} ${nodes[child].name}`));
  }
  return { labels, edges: edges.sort() };
}

const SHAPES = "[ ],( ),([ ]),[[ ]],[( )],(( )),> ],{ },{{ }},[/ /],[\\ \\],[/ \\],[\\ /],((( )))".split(",");
const LABELS = [
  "Pick the lock",
  "Try 3 keys, twice",
  "Ключ от двери",
  "One<br/>line",
  '"Quoted (with) [brackets] {too}"',
  '"An arrow --> inside; and a | bar"',
  '"Say #quot;hello#quot; #35;1 #amp; go"',
  '"Two\n  lines"',
];
const LINKS = ["-->", "---", "--->", "-.->", "-.-", "-..->", "==>", "===", "--o", "--x"];
const LABELLED_LINKS = [
  "-->|by day|",
  '---|"a | b"|',
  "-- by day -->",
  "-. by day .->",
  "== by day ==>",
  "-- late ---",
];
const EXTRAS = [
  "%% n1 --> n0",
  "classDef hot fill:#f96,stroke:#333",
  "style n0 fill:#bbf",
  "class n0 hot",
  "n1 ~~~ n0",
];

function randomChart(seed) {
  let state = seed;
  const roll = (sides) => (state = (state * 48271) % 2147483647) % sides;
  const pick = (list) => list[roll(list.length)];
  function node(number) {
    if (roll(2) === 0) return `n${number}`;
    if (roll(12) === 0) return `n${number}@{ shape: rect, label: "By keys" }`;
    const [open, close] = pick(SHAPES).split(" ");
    return `n${number}${open}${pick(LABELS)}${close}${roll(6) === 0 ? ":::hot" : ""}`;
  }
  const lines = [pick(["graph TD", "flowchart LR", "graph TB;", "flowchart"]), "n0 --> n1"];
  for (let count = 0; count < 6; count++) {
    // Numbers rise along a chain, so there is no cycle.
    let number = roll(4);
    let line = node(number);
    for (let links = 1 + roll(3); links > 0; links--) {
      line += ` ${pick(roll(3) === 0 ? LABELLED_LINKS : LINKS)} ${node((number += 1 + roll(3)))}`;
      if (roll(4) === 0) line += ` & ${node(++number)}`;
    }
    lines.push(roll(8) === 0 ? `subgraph s${count} [A frame]\n${line}\nend` : line + pick(["", ";"]));
    if (roll(3) === 0) lines.push(pick(EXTRAS));
  }
  return lines.join("\n  ") + "\n";
}

test("atl and Mermaid find the same nodes, labels and edges", async () => {
  for (let seed = 1; seed <= 200; seed++) {
    const text = randomChart(seed);
    assert.deepEqual(read(text), await page.evaluate(parse, text), text);
  }
});

test("Mermaid accepts what atl writes, with its labels", async () => {
  for (const model of ["examples/vehicle.atl", "examples/cloud-breach.atl", "tests/fixtures/hostile.atl"]) {
    const { labels } = await page.evaluate(parse, atl(["export", model, "--to", "mermaid"]));
    const { nodes, goal } = JSON.parse(atl(["export", model, "--to", "json"]));
    assert.ok(
      Object.values(labels).some((label) => label.includes(nodes[goal].label)),
      model,
    );
  }
});

test("a label that looks like Markdown is drawn as it is written", async () => {
  const labels = ["rm *.a *.b", "**x** __y__", "1. a \\* b", "- a"];
  const steps = labels.map((label, number) => `step s${number} ${JSON.stringify(label)}`);
  const chart = atl(["export", "-", "--to", "mermaid"], `or top { ${steps.join(", ")} }`);
  for (const release of ["@mermaid-js/tiny", "mermaid-with-markdown-labels"]) {
    const own = await browser.newPage();
    await own.addScriptTag({
      path: fileURLToPath(new URL(`node_modules/${release}/dist/mermaid.tiny.js`, import.meta.url)),
    });
    const drawn = await own.evaluate(async (text) => {
      const { mermaid, document } = globalThis;
      document.body.innerHTML = (await mermaid.render("chart", text)).svg;
      return [...document.querySelectorAll(".nodeLabel")].map((label) => label.textContent);
    }, chart);
    assert.deepEqual(
      labels.filter((label) => !drawn.includes(label)),
      [],
      release,
    );
  }
});

test("Mermaid reads a network, with its labels", async () => {
  const draw = (file) => atl(["export", file, "--to", "mermaid", "--layout", "network", "--highlight", "cost"]);
  await page.evaluate(parse, draw("tests/fixtures/hostile.atl"));
  const { labels } = await page.evaluate(parse, draw("tests/fixtures/plant.atl"));
  assert.match(labels.b0, /^Controller/);
  assert.ok(Object.values(labels).includes("&"));
});
