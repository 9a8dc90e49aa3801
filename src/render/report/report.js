// @ts-check
// Folds, searches and zooms each goal's picture, and lights up the attack that was clicked. The page is complete without this.
"use strict";

/**
 * @typedef {object} Cell One use of a node.
 * @property {SVGGElement} element
 * @property {Cell | undefined} parent
 * @property {Cell[]} members
 * @property {number} along Where its level starts.
 * @property {number} across Where its middle is.
 * @property {boolean} isShown Whether it is seen if its parent is.
 */

/** So many gates are tried when a tree opens. */
const MOST_OPENED = 60;
/** Of the window, which a canvas takes at most. */
const SHARE_OF_HEIGHT = 0.84;
const MARGIN = 16;
/** A network opens no smaller, so that its captions can be read. */
const LEAST_SCALE = 0.7;

/** @param {Cell} cell @param {string} name */
const is = (cell, name) => cell.element.classList.contains(name);

/** Whether a tooltip in the element has the text, after its keyword. @param {Element} element @param {string} text */
function mentions(element, text) {
  const wanted = text.trim().toLowerCase();
  const tooltips = [...element.querySelectorAll("title")].map((title) => title.textContent?.replace(/^\S+/, "") ?? "");
  return wanted !== "" && tooltips.some((own) => own.toLowerCase().includes(wanted));
}

const words = (text = "") => new Set(text.split(" ").filter(Boolean));

/** @typedef {{ element: Element }} Part A box of a picture. */

/** What trees and networks share. */
class Picture {
  scale = 1;

  /** @param {HTMLElement} canvas @param {SVGSVGElement} svg */
  constructor(canvas, svg) {
    this.canvas = canvas;
    this.svg = svg;
  }

  /** @param {number} scale */
  zoom(scale) {
    this.scale = scale;
    this.svg.setAttribute("width", String(this.svg.viewBox.baseVal.width * scale));
    this.svg.setAttribute("height", String(this.svg.viewBox.baseVal.height * scale));
  }

  /** Zooms about the middle of what is seen. @param {number} factor */
  zoomBy(factor) {
    const { scrollLeft, scrollTop, clientWidth, clientHeight } = this.canvas;
    this.zoom(this.scale * factor);
    this.canvas.scrollTo(
      (scrollLeft + clientWidth / 2) * factor - clientWidth / 2,
      (scrollTop + clientHeight / 2) * factor - clientHeight / 2,
    );
  }

  /** @param {Part} part */
  boxOf(part) {
    return (part.element.querySelector(".box, .frame") ?? part.element).getBoundingClientRect();
  }

  /** Scrolls the canvas, and not the page, so that the part is in its middle. @param {Part} part */
  scrollTo(part) {
    const box = this.boxOf(part);
    const frame = this.canvas.getBoundingClientRect();
    this.canvas.scrollBy(
      box.left + box.width / 2 - frame.left - frame.width / 2,
      box.top + box.height / 2 - frame.top - frame.height / 2,
    );
  }

  /** The scale at which all of it is seen. */
  fitting() {
    const { width, height } = this.svg.viewBox.baseVal;
    return Math.min(1, this.canvas.clientWidth / width, (SHARE_OF_HEIGHT * innerHeight) / height);
  }

  /** What the buttons for zooming do. @returns {Record<string, () => void>} */
  tools() {
    return { in: () => this.zoomBy(1.4), out: () => this.zoomBy(1 / 1.4), fit: () => this.zoom(this.fitting()) };
  }
}

class Tree extends Picture {
  /** @type {Cell[]} Each before its members. */
  cells = [];

  /** @param {HTMLElement} canvas @param {SVGSVGElement} svg */
  constructor(canvas, svg) {
    super(canvas, svg);
    this.isSideways = svg.dataset.sideways === "true";
    svg.setAttribute("role", "group");
    /** @type {Cell[]} */
    const latest = [];
    for (const element of /** @type {NodeListOf<SVGGElement>} */ (svg.querySelectorAll(".node"))) {
      const { e: x, f: y } = element.transform.baseVal[0].matrix;
      const level = Number(element.dataset.level);
      const parent = latest[level - 1];
      /** @type {Cell} */
      const cell = { element, parent, members: [], along: this.isSideways ? x : y, across: 0, isShown: !parent };
      parent?.members.push(cell);
      parent?.element.setAttribute("role", "button");
      parent?.element.setAttribute("tabindex", "0");
      latest[level] = cell;
      this.cells.push(cell);
    }
  }

  /** Shows these cells and the way to them, and nothing else. @param {(cell: Cell) => boolean} isWanted */
  showOnly(isWanted) {
    for (const cell of this.cells) cell.isShown = !cell.parent;
    for (const wanted of this.cells.filter(isWanted)) {
      for (let cell = wanted; cell.parent && !cell.isShown; cell = cell.parent) cell.isShown = true;
    }
  }

  /** Shows the highlighted attack, and then whole gates from the top while they fit without scrolling. */
  open() {
    this.showOnly((cell) => is(cell, "marked") || is(cell, "taken"));
    const seen = this.isSideways ? SHARE_OF_HEIGHT * innerHeight : this.canvas.clientWidth;
    const room = Math.max(seen - 2 * MARGIN, this.breadth());
    const waiting = this.cells.slice(0, 1);
    for (let next = 0; next < Math.min(waiting.length, MOST_OPENED); next++) {
      const cell = waiting[next];
      const hidden = cell.members.filter((member) => !member.isShown);
      for (const member of hidden) member.isShown = true;
      const isOnlyGate = !cell.parent && hidden.length === cell.members.length;
      if (hidden.length > 0 && !isOnlyGate && this.breadth() > room) {
        for (const member of hidden) member.isShown = false;
      }
      waiting.push(...cell.members.filter((member) => member.isShown && member.members.length > 0));
    }
    this.arrange();
    this.scrollTo(this.cells.find((cell) => is(cell, "marked")) ?? this.cells[0]);
  }

  /** The cells that are seen, each before its members. */
  visible() {
    const cells = this.cells.slice(0, 1);
    for (const cell of cells) cells.push(...cell.members.filter((member) => member.isShown));
    return cells;
  }

  /** Places each cell that is seen relative to its parent, and gives the size of the tree across. */
  breadth() {
    /** @type {Map<Cell, number[][]>} */
    const outlines = new Map();
    for (const cell of this.visible().reverse()) outlines.set(cell, this.placeMembers(cell, outlines));
    const edges = outlines.get(this.cells[0])?.flat() ?? [];
    return Math.max(...edges) - Math.min(...edges);
  }

  /** Places the members of a cell as atl does, and gives the outline of its subtree on each level.
   * @param {Cell} cell @param {Map<Cell, number[][]>} outlines */
  placeMembers(cell, outlines) {
    const gap = Number(this.svg.dataset.gap);
    const members = cell.members.filter((member) => member.isShown);
    /** @type {number[][]} */
    const outline = [];
    for (const member of members) {
      const own = outlines.get(member) ?? [];
      const shifts = own.slice(0, outline.length).map(([start], level) => outline[level][1] + gap - start);
      member.across = Math.max(0, ...shifts);
      own.forEach(([start, end], level) => {
        outline[level] = [outline[level]?.[0] ?? start + member.across, end + member.across];
      });
    }
    const last = members.findLast((member) => !is(member, "counter")) ?? members.at(-1);
    const middle = this.isSideways ? 0 : (last?.across ?? 0) / 2;
    for (const member of members) member.across -= middle;
    const half = Number(cell.element.dataset.breadth) / 2;
    return [[-half, half], ...outline.map((edges) => edges.map((edge) => edge - middle))];
  }

  /** @param {Cell} cell Its place is still relative to its parent's. */
  draw(cell) {
    const { element, parent, members } = cell;
    const edge = element.querySelector(".edge");
    const start = this.isSideways ? / \S+(?=V0)/ : /^M\S+/;
    const path = edge?.getAttribute("d")?.replace(start, (this.isSideways ? " " : "M") + -cell.across);
    edge?.setAttribute("d", path ?? "");
    cell.across += parent?.across ?? 0;
    const place = this.isSideways ? [cell.along, cell.across] : [cell.across, cell.along];
    element.setAttribute("transform", `translate(${place.join(" ")})`);
    if (members.length === 0) return;
    const shown = members.filter((member) => member.isShown).length;
    const more = Number(element.dataset.members) - shown;
    element.querySelector(".more > text")?.replaceChildren(`+${more}`);
    element.classList.toggle("whole", more === 0);
    element.classList.toggle("folded", shown === 0);
    element.setAttribute("aria-expanded", String(shown === members.length));
  }

  arrange() {
    this.breadth();
    const visible = new Set(this.visible());
    for (const cell of this.cells) cell.element.classList.toggle("hidden", !visible.has(cell));
    for (const cell of visible) this.draw(cell);
    const { x, y, width, height } = this.svg.getBBox();
    this.svg.setAttribute("viewBox", `${x - MARGIN} ${y - MARGIN} ${width + 2 * MARGIN} ${height + 2 * MARGIN}`);
    this.zoom(this.scale);
  }

  /** Unfolds or folds a gate, which stays where it is if it can. @param {Cell} gate */
  toggle(gate) {
    const isUnfolding = gate.members.some((member) => !member.isShown);
    for (const member of gate.members) member.isShown = isUnfolding;
    const before = this.boxOf(gate);
    this.arrange();
    const after = this.boxOf(gate);
    this.canvas.scrollBy(after.left - before.left, after.top - before.top);
  }

  /** @param {Set<string>} nodes The marked ones. @param {Set<string>} edges Those of an attack, as `gate-member`. */
  lightUp(nodes, edges) {
    const ledTo = new Set([...edges].map((edge) => edge.split("-")[1]));
    /** @type {Set<Cell | undefined>} A shared gate is unfolded once, so its members light up there. */
    const leading = new Set();
    for (const cell of this.cells) {
      const { node = "", gate = "" } = cell.element.dataset;
      const { parent } = cell;
      const isTaken = parent
        ? leading.has(parent) && edges.has(`${parent.element.dataset.gate}-${gate}`)
        : nodes.has(gate);
      const standsForOthers = cell.members.length > 0 && node === gate && ledTo.has(gate);
      if (isTaken || standsForOthers) leading.add(cell);
      const isBelowPassed = !!parent && is(parent, "passed") && is(cell, "can_be_bypassed");
      const isPassed = is(cell, "defender") && (isTaken || isBelowPassed);
      cell.element.classList.toggle("taken", isTaken);
      cell.element.classList.toggle("passed", isPassed);
      cell.element.classList.toggle("marked", nodes.has(node) && (leading.has(cell) || !ledTo.has(node)));
      const word = /** @type {SVGElement | null} */ (cell.element.querySelector(".state"));
      word?.replaceChildren((isPassed ? word.dataset.passed : word.dataset.usual) ?? "");
    }
    this.open();
  }

  /** Shows the cells whose name, label, tags or description have this text, and gives them. @param {string} text */
  search(text) {
    for (const { element } of this.cells) element.classList.toggle("found", mentions(element, text));
    const found = this.cells.filter((cell) => is(cell, "found"));
    if (found.length === 0) {
      this.open();
    } else {
      this.showOnly((cell) => is(cell, "found"));
      this.arrange();
    }
    return found;
  }
}

class Network extends Picture {
  /** @param {HTMLElement} canvas @param {SVGSVGElement} svg */
  constructor(canvas, svg) {
    super(canvas, svg);
    if (svg.viewBox.baseVal.width > canvas.clientWidth) canvas.classList.add("wide");
    svg.addEventListener("pointerover", ({ target }) => this.trace(target instanceof Element ? target : svg));
    svg.addEventListener("pointerleave", () => this.trace(svg));
  }

  /** @param {string} selector */
  all(selector) {
    return [.../** @type {NodeListOf<SVGGElement>} */ (this.svg.querySelectorAll(selector))];
  }

  /** Shows all of it if it can then be read, and else the start of the highlighted attack. */
  open() {
    this.zoom(Math.max(LEAST_SCALE, this.fitting()));
    const first = this.all(".numbered").find((order) => order.textContent === "1");
    const element = first?.closest(".place") ?? this.svg.querySelector(".place");
    if (element) this.scrollTo({ element });
  }

  /** Fades all arrows but those of the way or the box that is pointed at. @param {Element} target */
  trace(target) {
    const part = /** @type {SVGGElement | null} */ (target.closest(".way, .place"));
    const ways = /** @type {SVGGElement[]} */ (part ? [part, ...part.querySelectorAll(".way")] : []);
    const edges = words(ways.map((way) => way.dataset.parts ?? "").join(" "));
    this.svg.classList.toggle("tracing", !!part);
    for (const link of this.all(".link")) {
      const { edge = "" } = link.dataset;
      link.classList.toggle("traced", edges.has(edge) || edge.split("-")[1] === part?.dataset.node);
    }
  }

  /** Marks as atl does. @param {Set<string>} nodes @param {Set<string>} edges @param {string[]} steps In order. */
  lightUp(nodes, edges, steps) {
    const member = (edge = "") => edge.split("-")[1];
    const ledTo = new Set([...edges].map(member));
    const isTaken = (edge = "") => edges.has(edge) && nodes.has(member(edge));
    const isMarked = (edge = "") => isTaken(edge) || (nodes.has(member(edge)) && !ledTo.has(member(edge)));
    for (const box of this.all(".place")) box.classList.toggle("marked", nodes.has(box.dataset.node ?? ""));
    for (const way of this.all(".way")) way.classList.toggle("marked", [...words(way.dataset.parts)].some(isTaken));
    for (const entry of this.all(".entry")) entry.classList.toggle("marked", isMarked(entry.dataset.edge));
    for (const link of this.all(".link")) {
      if (link.classList.toggle("marked", isTaken(link.dataset.edge))) link.parentNode?.append(link);
    }
    for (const order of this.all(".order")) {
      const number = isMarked(order.dataset.edge) ? steps.indexOf(member(order.dataset.edge)) + 1 : 0;
      order.classList.toggle("numbered", number > 0);
      order.querySelector("text")?.replaceChildren(number > 0 ? String(number) : "");
    }
    this.open();
  }

  /** Gives the boxes that have this text, or a way that has it. @param {string} text */
  search(text) {
    const found = this.all(".place").filter((box) => box.classList.toggle("found", mentions(box, text)));
    return found.map((element) => ({ element }));
  }
}

/** Lets the mouse drag a canvas. @param {HTMLElement} canvas @returns {() => boolean} Whether the last click was a drag. */
function makeDraggable(canvas) {
  let travelled = 0;
  canvas.addEventListener("pointerdown", () => (travelled = 0));
  canvas.addEventListener("pointermove", (event) => {
    if (event.pointerType !== "mouse" || event.buttons !== 1) return;
    travelled += Math.abs(event.movementX) + Math.abs(event.movementY);
    canvas.scrollBy(-event.movementX, -event.movementY);
  });
  return () => travelled > 5;
}

/** Enter goes to the next match. @param {HTMLElement} goal @param {Tree | Network} picture */
function connectSearch(goal, picture) {
  const input = goal.querySelector("input");
  /** @type {Part[]} */
  let found = [];
  let current = 0;
  const show = () => {
    const count = found.length > 0 ? `${current + 1} of ${found.length}` : "not found";
    goal.querySelector("output")?.replaceChildren(input?.value.trim() ? count : "");
    if (found.length > 0) picture.scrollTo(found[current]);
  };
  input?.addEventListener("input", () => {
    [found, current] = [picture.search(input.value), 0];
    show();
  });
  input?.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || found.length === 0) return;
    current = (current + 1) % found.length;
    show();
  });
}

/** Calls `activate` for a click, Enter or the space bar. It says whether it has used the key.
 * @param {HTMLElement} goal @param {(target: Element, isClick: boolean) => boolean} activate */
function onActivation(goal, activate) {
  goal.addEventListener("click", ({ target }) => {
    if (target instanceof Element && !target.closest("a")) activate(target, true);
  });
  goal.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if ((key !== "Enter" && key !== " ") || !(target instanceof Element) || target.closest("a")) return;
    if (activate(target, false)) event.preventDefault();
  });
}

/** @param {Record<string, () => void>} tools @param {EventTarget | null} target */
function press(tools, target) {
  if (target instanceof Element) tools[target.getAttribute("data-do") ?? ""]?.();
}

/** Makes the attack around the target the chosen one, if there is one. @param {HTMLElement} goal @param {Element} target */
function choose(goal, target) {
  const chosen = /** @type {HTMLElement | null} */ (target.closest("[data-nodes]"));
  if (!chosen) return null;
  goal.querySelectorAll("[data-nodes]").forEach((other) => other.classList.toggle("chosen", other === chosen));
  return chosen;
}

/** Says what is lit up, and brings it into view. @param {HTMLElement} goal @param {HTMLElement} chosen */
function announce(goal, chosen) {
  goal.querySelector(".lit")?.replaceChildren(chosen.dataset.caption ?? "");
  goal.querySelector(".canvas")?.scrollIntoView({ block: "nearest" });
}

/** @param {HTMLElement} goal */
function connectTree(goal) {
  const canvas = /** @type {HTMLElement | null} */ (goal.querySelector(".canvas"));
  const svg = canvas?.querySelector("svg");
  if (!canvas || !svg) return;
  const tree = new Tree(canvas, svg);
  const wasDragged = makeDraggable(canvas);
  connectSearch(goal, tree);
  tree.open();

  /** @param {(cell: Cell) => boolean} isWanted */
  const showOnly = (isWanted) => {
    tree.showOnly(isWanted);
    tree.arrange();
    tree.scrollTo(tree.cells[0]);
  };
  /** @type {Record<string, () => void>} */
  const tools = {
    ...tree.tools(),
    unfold: () => showOnly(() => true),
    fold: () => showOnly((cell) => is(cell, "marked") || is(cell, "taken")),
  };

  onActivation(goal, (target, isClick) => {
    if (isClick && canvas.contains(target) && wasDragged()) return false;
    const chosen = choose(goal, target);
    const element = target.closest(".node[role]");
    const gate = tree.cells.find((cell) => cell.element === element);
    if (chosen) {
      tree.lightUp(words(chosen.dataset.nodes), words(chosen.dataset.edges));
      announce(goal, chosen);
    }
    if (gate) tree.toggle(gate);
    return !!(chosen ?? gate);
  });
  goal.addEventListener("click", ({ target }) => press(tools, target));
}

/** @param {HTMLElement} frame It holds the picture and its tools. */
function connectNetwork(frame) {
  const canvas = /** @type {HTMLElement} */ (frame.querySelector(".canvas"));
  const network = new Network(canvas, /** @type {SVGSVGElement} */ (canvas.querySelector("svg")));
  makeDraggable(canvas);
  connectSearch(frame, network);
  frame.addEventListener("click", ({ target }) => press(network.tools(), target));
  network.open();
  return network;
}

/** A goal that shares the network gets a copy when it first needs one. @param {HTMLElement} goal @param {HTMLElement} frame */
function connectAttacks(goal, frame) {
  let network = goal.contains(frame) ? connectNetwork(frame) : undefined;
  onActivation(goal, (target) => {
    const chosen = choose(goal, target);
    if (!chosen) return false;
    if (!network) {
      const copy = /** @type {HTMLElement} */ (frame.cloneNode(true));
      copy.classList.add("copy");
      goal.querySelector(".network-here")?.replaceWith(copy);
      network = connectNetwork(copy);
    }
    const { nodes, edges, steps } = chosen.dataset;
    network.lightUp(words(nodes), words(edges), [...words(steps)]);
    announce(goal, chosen);
    return true;
  });
}

function connectAll() {
  const frame = /** @type {HTMLElement | null} */ (document.querySelector(".network"));
  if (frame && !frame.closest("article")) connectNetwork(frame);
  for (const goal of document.querySelectorAll("article")) {
    if (frame && goal.querySelector(".network, .network-here")) connectAttacks(goal, frame);
    else connectTree(goal);
  }
}

document.documentElement.classList.add("scripted");
connectAll();
