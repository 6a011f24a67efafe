// The report's interactive part. It spells and draws nothing: all texts come ready, and those that
// are markup were escaped where they were made.
(() => {
"use strict";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const phone = matchMedia("screen and (max-width: 640px)");
const MOST_BARS = 12;
const LEAST_ZOOM = 0.62;  // a diagram that would have to shrink further scrolls
let selected = data.lead;
let frontView;

function element(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// A packed table of whole numbers with `width` to a design, as a function that gives a design's.
function unpack(packed, width) {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  const kinds = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array };
  const values = new kinds[bytes.length / (width * data.titles.length)](bytes.buffer);
  return (row) => Array.from(values.subarray(row * width, (row + 1) * width));
}

const chosen = data.chosen && unpack(data.chosen, data.subsystems.length);
const shares = data.shares && unpack(data.shares, data.subsystems.length * data.causes.length);
const setupsOf = (row) => chosen(row).map((number, index) => data.setups[index][number]);
const markup = (numbers) => numbers.map((number) => data.texts[number]).join("");
const sum = (values) => values.reduce((total, value) => total + value, 0);
const percent = (parts) => (parts < data.whole / 2000 ? "< 0.1%" : `${((100 * parts) / data.whole).toFixed(1)}%`);

// The selected design.

function showFacts(row) {
  byId("design-title").textContent = data.titles[row];
  byId("remark").textContent = data.remarks[row];
  byId("facts").replaceChildren(...data.headings.map((heading, column) =>
    element("div", {}, element("dt", {}, heading), element("dd", {}, data.facts[row][column]))));
}

function showMaterials(row, setups) {
  byId("materials").tBodies[0].innerHTML = markup(setups.flatMap((setup) => setup.rows));
  byId("materials").querySelectorAll(".total").forEach((cell, column) => {
    cell.textContent = data.totals[row][column];
  });
}

function showDiagram(row, setups) {
  const diagrams = data.diagrams[row === data.lead ? "lead" : "any"];
  byId("diagram").innerHTML = data.texts[phone.matches ? diagrams.narrow : diagrams.wide];
  for (const place of byId("diagram").querySelectorAll("[data-subsystem]")) {
    place.innerHTML = markup(setups[place.dataset.subsystem].block);
  }
  const image = byId("diagram").firstChild;
  image.style.setProperty("--least", `${LEAST_ZOOM * image.getAttribute("width")}px`);
}

function bar(name, figure, parts, full) {
  const pieces = parts.map((part, kind) =>
    element("i", { class: data.causes[kind].key, style: `width: ${(100 * part) / full}%` }));
  return [element("span", {}, name), element("b", {}, figure), element("div", {}, ...pieces)];
}

function showShares(row) {
  const [all, causes] = [shares(row), data.causes.length];
  const together = (name, lines) =>
    ({ name, parts: data.causes.map((_, cause) => sum(lines.map(({ parts }) => parts[cause]))) });
  const ranked = (lines) => lines.filter(({ parts }) => sum(parts)).sort((a, b) => sum(b.parts) - sum(a.parts));
  const own = data.subsystems.map((name, index) => ({ name, parts: all.slice(index * causes, (index + 1) * causes) }));
  const lines = ranked(own);
  if (lines.length > MOST_BARS) lines.push(together("all others", lines.splice(MOST_BARS - 1)));
  const groups = ranked(data.groups.map(([name, members]) => together(name, members.map((index) => own[index]))));
  const full = Math.max(...[...lines, ...groups].map(({ parts }) => sum(parts)));
  const bars = (some) => some.flatMap(({ name, parts }) => bar(name, percent(sum(parts)), parts, full));
  byId("breakdown").hidden = !lines.length || all.length === 1;
  byId("shares").replaceChildren(...bars(lines));
  if (groups.length) {
    byId("shares").append(element("p", { class: "hint" }, "Groups, each with all that is in it:"), ...bars(groups.slice(0, MOST_BARS / 2)));
  }
  byId("causes").replaceChildren(...together("", own).parts.flatMap((total, kind) => (total && causes > 1
    ? [element("span", {}, element("i", { class: data.causes[kind].key }), `${data.causes[kind].words} ${percent(total)}`)] : [])));
}

function showLifecycle(row) {
  const full = Math.max(...data.lifecycle.map(({ worth }) => worth[row]));
  byId("lifecycle").replaceChildren(
    ...data.lifecycle.flatMap(({ name, worth, words }) => bar(name, words[row], [worth[row]], full)));
}

const points = () => ["designs", "marked"].flatMap((name) => data.charts.front.datasets[name]);

function select(row) {
  const setups = setupsOf((selected = row));
  showFacts(row);
  showMaterials(row, setups);
  showDiagram(row, setups);
  if (shares) showShares(row);
  if (data.lifecycle?.length) showLifecycle(row);
  byId("design").dataset.selected = row;
  if (data.onFront) {
    byId("previous").disabled = row === 0 || row >= data.onFront;
    byId("next").disabled = row >= data.onFront - 1;
  }
  for (const node of document.querySelectorAll("[data-row]")) {
    node.classList.toggle("selected", +node.dataset.row === row);
  }
  if (frontView) {
    const { spend, loss } = points().find((point) => point.row === row);
    frontView.data("selected", [{ spend, loss, shown: 1 }]).runAsync();
  }
}

// The charts.

function nearest(event) {
  const box = byId("front").querySelector("svg, canvas");
  const { left, top, width } = box.getBoundingClientRect();
  const zoom = (box.viewBox?.baseVal.width || parseFloat(box.style.width) || width) / width;
  const [[x0, y0], padding] = [frontView.origin(), frontView.padding()];
  const x = (event.clientX - left) * zoom - x0 - padding.left;
  const y = (event.clientY - top) * zoom - y0 - padding.top;
  const [across, up] = [frontView.scale("x"), frontView.scale("y")];
  let [best, least] = [undefined, 60];
  for (const point of points()) {
    const distance = Math.hypot(across(point.spend) - x, up(point.loss) - y);
    if (distance < least) [best, least] = [point.row, distance];
  }
  return best;
}

function hover(event) {
  const [row, tooltip] = [nearest(event), byId("tooltip")];
  if ((tooltip.hidden = row === undefined || phone.matches)) return;
  const lines = setupsOf(row).flatMap(({ words }, index) => (words ? [`${data.subsystems[index]}: ${words}`] : []));
  if (lines.length > 14) lines.push(`and ${lines.splice(13).length} more`);
  tooltip.replaceChildren(
    element("b", {}, data.titles[row]),
    element("p", {}, data.headings.map((heading, column) => `${heading} ${data.facts[row][column]}`).join(" · ")),
    ...lines.map((line) => element("div", {}, line)));
  const [x, y] = [event.clientX, event.clientY];
  tooltip.style.left = `${x + 16 + tooltip.offsetWidth < innerWidth ? x + 16 : x - 16 - tooltip.offsetWidth}px`;
  tooltip.style.top = `${Math.max(4, Math.min(y + 16, innerHeight - tooltip.offsetHeight - 4))}px`;
}

// On a phone a chart is drawn narrower, not shrunk, so that its words stay legible.
function fitted(chart, room) {
  if (!phone.matches) return chart;
  if (chart.concat) return { ...chart, columns: 1 };
  const config = { ...chart.config, legend: { ...chart.config.legend, columns: 2, labelLimit: 120, labelFontSize: 11 } };
  return { ...chart, config, width: room, height: Math.min(chart.height, 280), autosize: { type: "fit-x", contains: "padding" } };
}

async function draw() {
  for (const [name, chart] of Object.entries(data.charts)) {
    const renderer = chart.datasets.designs?.length > 2000 ? "canvas" : "svg";
    const options = { actions: false, renderer, tooltip: false, hover: false };
    const { view } = await vegaEmbed(byId(name), fitted(chart, byId(name).parentNode.clientWidth), options);
    if (name === "front") frontView = view;
  }
  if (chosen) select(selected);
}

async function start() {
  if (chosen) select(selected);
  for (const node of document.querySelectorAll("[data-row]")) {
    node.onclick = () => {
      select(+node.dataset.row);
      byId("design").scrollIntoView({ block: "nearest" });
    };
  }
  if (data.onFront) {
    byId("previous").onclick = () => select(selected - 1);
    byId("next").onclick = () => select(selected + 1);
  }
  await draw();
  phone.onchange = draw;
  if (frontView) {
    byId("front").onmousemove = hover;
    byId("front").onmouseleave = () => (byId("tooltip").hidden = true);
    byId("front").onclick = (event) => select(nearest(event) ?? selected);
  }
  document.body.dataset.ready = "true";
}

start();
})();
