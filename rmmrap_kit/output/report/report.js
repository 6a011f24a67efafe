// The report's interactive part. Names only ever reach the page as text nodes.
(() => {
"use strict";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const genes = bytes(data.genes);
const shares = data.shares && new Float32Array(bytes(data.shares).buffer);
const marks = new Map(data.marks);
const HOURS_PER_YEAR = 8760;
let selected, frontView;

function bytes(packed = "") {
  const text = atob(packed);
  const values = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) values[index] = text.charCodeAt(index);
  return values;
}

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}
const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// Figures in words.

const amount = (value) => value.toLocaleString("en-US", { maximumSignificantDigits: 13 });
const rounded = (value) => amount(value >= 100 ? Math.round(value) : +value.toPrecision(3));

function downtime(unavailability) {
  const hours = unavailability * HOURS_PER_YEAR;
  const [name, size] = hours >= 72 ? ["days", 24] : hours >= 1 ? ["h", 1]
    : hours >= 1 / 60 ? ["min", 1 / 60] : ["s", 1 / 3600];
  return `${+(hours / size).toPrecision(3)} ${name}`;
}

function availability(unavailability) {
  if (unavailability === 0) return "1";
  if (unavailability < 1e-10) return `1 − ${unavailability.toExponential(3)}`;
  return (1 - unavailability).toFixed(3 - Math.floor(Math.log10(unavailability)));
}

// One design: per subsystem its strategy, and its lines of [name, usage of one, count].

function subsystemsOf(row) {
  let gene = row * (genes.length / data.unavailability.length);
  return data.subsystems.map((subsystem, index) => {
    const lines = subsystem.types.map((type) => [...type, genes[gene++]]).filter((line) => line[2]);
    const [label, gear, kind] = subsystem.strategies[subsystem.strategies.length > 1 ? genes[gene++] : 0];
    const share = shares && shares[row * data.subsystems.length + index];
    return { ...subsystem, lines, label, gear, share, active: kind === "active" };
  });
}

const unitsOf = ({ lines, label, active }) =>
  lines.map(([name, , count]) => `${count}×${name}`).join(" + ") + (active ? "" : ` (${label})`);

function showFacts(row) {
  const down = data.unavailability[row];
  const facts = [
    ["Availability", availability(down)],
    ["Downtime a year", downtime(down)],
    ...data.resources.map((name, column) => [name, amount(data.amounts[column][row])]),
    ...(data.total ? [["Total cost, with downtime", rounded(data.total[row])]] : []),
  ];
  byId("design-title").textContent = `Design ${amount(row + 1)} of ${amount(data.unavailability.length)}`
    + (marks.has(row) ? `: ${marks.get(row)}` : "");
  byId("facts").replaceChildren(
    ...facts.map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value))));
}

function showNextStep(row) {
  const [down, cost] = [data.unavailability, data.amounts[0]];
  const next = data.ladder.find((other) => down[other] < down[row] && cost[other] > cost[row]);
  if (next === undefined) {
    byId("next-step").textContent = "No dearer design on the front is more available.";
    return;
  }
  const [extra, saved] = [+(cost[next] - cost[row]).toPrecision(10), down[row] - down[next]];
  const now = subsystemsOf(row).map(unitsOf);
  const changes = subsystemsOf(next).filter((subsystem, index) => unitsOf(subsystem) !== now[index]);
  const listed = changes.slice(0, 4).map((subsystem) => `${subsystem.name} to ${unitsOf(subsystem)}`);
  if (changes.length > 4) listed.push(`and ${changes.length - 4} more`);
  byId("next-step").textContent = `The next step costs ${amount(extra)} more and saves `
    + `${downtime(saved)} a year. It changes ${listed.join("; ")}.`;
}

function showMaterials(row, subsystems) {
  const words = (tag, content, attributes = {}) => html(tag, { class: "words", ...attributes }, content);
  const cells = (tag, values) => values.map((value) => html(tag, {}, value));
  const bar = (share) => html("div", { class: "share" },
    html("span", {}, `${(100 * share).toFixed(1)}%`), html("i", { style: `width: ${130 * share}px` }));
  const body = subsystems.flatMap(({ name, lines, label, gear, share, active }) => {
    const items = gear.some(Boolean) ? [...lines, ["switch gear", gear, 1]] : lines;
    const span = { rowspan: items.length };
    return items.map(([item, usage, count], line) => html("tr", {},
      ...(line ? [] : [words("td", active ? name : `${name} (${label})`, span)]),
      words("td", item),
      ...cells("td", [count, usage[0], ...usage.map((each) => each * count)].map(amount)),
      ...(line || !shares ? [] : [html("td", span, bar(share))])));
  });
  byId("materials").replaceChildren(
    html("thead", {}, html("tr", {}, words("th", "Subsystem"), words("th", "Component"),
      ...cells("th", ["Units", "Unit cost", ...data.resources]),
      ...(shares ? [words("th", "Share of the downtime")] : []))),
    html("tbody", {}, ...body),
    html("tfoot", {}, html("tr", {}, words("td", "Total", { colspan: 4 }),
      ...cells("td", data.amounts.map((column) => amount(column[row]))), ...(shares ? [html("td", {})] : []))));
}

// The block diagram.

const [COLUMN, HALF, UNIT, MOST_BLOCKS] = [180, 68, 28, 6];
const shortened = (text, length) => (text.length > length ? `${text.slice(0, length - 1)}…` : text);

function blocksOf({ lines, required, active }) {
  const single = lines.flatMap(([name, , count]) => Array(count).fill(name));
  if (single.length <= MOST_BLOCKS) return single.map((name, unit) => [name, !active && unit >= required]);
  return lines.map(([name, , count]) => [`${count} × ${name}`, false]);
}

function drawSubsystem(subsystem, x, y) {
  const blocks = blocksOf(subsystem);
  const top = y - ((blocks.length - 1) * UNIT) / 2;
  const rules = [subsystem.rule, !subsystem.active && subsystem.label];
  return svg("g", {},
    svg("title", {}, `${subsystem.name}: ${unitsOf(subsystem)}`),
    svg("text", { x, y: top - 19, class: "name" }, shortened(subsystem.name, 22)),
    svg("text", { x, y: 2 * y - top + 25, class: "rule" }, shortened(rules.filter(Boolean).join(", "), 26)),
    ...blocks.flatMap(([name, spare], unit) => {
      const level = top + unit * UNIT;
      return [
        svg("path", { d: `M${x - HALF} ${y}V${level}H${x + HALF}V${y}` }),
        svg("rect", { x: x - 57, y: level - 11, width: 114, height: 22, rx: 3, class: spare ? "spare" : "" }),
        svg("text", { x, y: level + 4 }, shortened(name, 17)),
      ];
    }));
}

function showDiagram(subsystems) {
  const height = Math.max(...subsystems.map((subsystem) => blocksOf(subsystem).length)) * UNIT + 56;
  const nodes = data.diagram.nodes.map(([index, column, row]) =>
    ({ index, x: column * COLUMN, y: row * height, half: index === null ? 0 : HALF }));
  const links = data.diagram.links.map(([source, target]) => {
    const [from, to] = [nodes[source], nodes[target]];
    const [start, end] = [from.x + from.half, to.x - to.half];
    const [turn, land] = [Math.max(start, end - (to.half ? 44 : 76)), end - (to.half ? 8 : 0)];
    const middle = (turn + land) / 2;
    const way = end > start ? `H${turn}C${middle} ${from.y} ${middle} ${to.y} ${land} ${to.y}`
      : `h12V${from.y + (to.y < from.y ? -height : height) / 2}H${end - 14}V${to.y}`;
    return svg("path", { d: `M${start} ${from.y}${way}H${end}` + (to.half ? "m-7 -3l5 3l-5 3" : "") });
  });
  const extent = (values, margin) =>
    [Math.min(...values) - margin, Math.max(...values) - Math.min(...values) + 2 * margin];
  const [left, width] = extent(nodes.flatMap(({ x, half }) => [x - half, x + half]), 18);
  const [top, tall] = extent(nodes.map(({ y }) => y), height / 2 + 2);
  fill(byId("diagram"), { viewBox: `${left} ${top} ${width} ${tall}`, style: `max-width: ${width}px` }, []);
  byId("diagram").replaceChildren(...links,
    ...nodes.slice(0, 2).map(({ x, y }) => svg("circle", { cx: x, cy: y, r: 4 })),
    ...nodes.filter(({ half }) => half).map(({ index, x, y }) => drawSubsystem(subsystems[index], x, y)));
  byId("diagram-caption").textContent = data.diagram.caption
    + (byId("diagram").querySelector(".spare") ? " Dashed units start as spares." : "");
}

// Selecting and hovering.

function select(row) {
  const subsystems = subsystemsOf((selected = row));
  showFacts(row);
  showNextStep(row);
  showMaterials(row, subsystems);
  showDiagram(subsystems);
  byId("design").dataset.selected = row;
  byId("previous").disabled = row === 0;
  byId("next").disabled = row === data.unavailability.length - 1;
  for (const node of document.querySelectorAll("[data-row]")) {
    node.classList.toggle("selected", +node.dataset.row === row);
  }
  const point = data.figures.front?.datasets.designs[row];
  frontView?.data("selected", [{ cost: point.cost, hours: point.hours, shown: 1 }]).runAsync();
}

function nearest(event) {
  const box = byId("front").querySelector("svg, canvas");
  const { left, top, width } = box.getBoundingClientRect();
  const zoom = (box.viewBox?.baseVal.width || parseFloat(box.style.width) || width) / width;
  const [[x0, y0], padding] = [frontView.origin(), frontView.padding()];
  const x = (event.clientX - left) * zoom - x0 - padding.left;
  const y = (event.clientY - top) * zoom - y0 - padding.top;
  const [across, up] = [frontView.scale("x"), frontView.scale("y")];
  let [best, least] = [undefined, 60];
  for (const point of data.figures.front.datasets.designs) {
    const distance = Math.hypot(across(point.cost) - x, up(point.hours) - y);
    if (distance < least) [best, least] = [point.row, distance];
  }
  return best;
}

function hover(event) {
  const [row, tooltip] = [nearest(event), byId("tooltip")];
  if ((tooltip.hidden = row === undefined)) return;
  const [subsystems, down] = [subsystemsOf(row), data.unavailability[row]];
  tooltip.replaceChildren(
    html("b", {}, data.resources.map((name, column) => `${name} ${amount(data.amounts[column][row])}`).join(" · ")),
    html("div", {}, html("b", {}, `${availability(down)} · ${downtime(down)} a year`)),
    ...subsystems.slice(0, 14).map((subsystem) => html("div", {}, `${subsystem.name}: ${unitsOf(subsystem)}`)),
    subsystems.length > 14 ? `and ${subsystems.length - 14} more` : "");
  const [x, y] = [event.clientX, event.clientY];
  tooltip.style.left = `${x + 16 + tooltip.offsetWidth < innerWidth ? x + 16 : x - 16 - tooltip.offsetWidth}px`;
  tooltip.style.top = `${Math.max(4, Math.min(y + 16, innerHeight - tooltip.offsetHeight - 4))}px`;
}

async function start() {
  if (data.genes) {
    select(data.first);
    byId("previous").onclick = () => select(selected - 1);
    byId("next").onclick = () => select(selected + 1);
    for (const node of document.querySelectorAll("[data-row]")) node.onclick = () => select(+node.dataset.row);
  }
  for (const [name, figure] of Object.entries(data.figures)) {
    const renderer = figure.datasets.designs?.length > 2000 ? "canvas" : "svg";
    const { view } = await vegaEmbed(byId(name), figure, { actions: false, renderer, tooltip: false, hover: false });
    if (name !== "front") continue;
    frontView = view;
    select(selected);
    byId(name).onmousemove = hover;
    byId(name).onmouseleave = () => (byId("tooltip").hidden = true);
    byId(name).onclick = (event) => select(nearest(event) ?? selected);
  }
  document.body.dataset.ready = "true";
}

start();
})();
