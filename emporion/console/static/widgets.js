// The parts that pages are made of.
import { countdown } from "./clock.js";
import { html, svg } from "./dom.js";

const NOTHING = "–";
const PHASE_TONES = { continuous: "up", halted: "down", closed: "dim" };

/** Thousands are grouped in the text itself, so no amount passes through a float. */
export const grouped = (amount) =>
  amount == null ? NOTHING : String(amount).replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));

export const toned = (tone, ...text) => html("span", { class: tone }, text);
export const badge = (tone, text) => toned(`badge ${tone}`, text);
export const empty = (text) => html("p", { class: "empty" }, text);
export const note = (text) => html("p", { class: "note" }, text);
export const tools = (...children) => html("div", { class: "tools" }, children);

export function signed(amount, unit = "") {
  if (amount == null) return NOTHING;
  const sign = Math.sign(Number(amount));
  return toned(["down", "dim", "up"][sign + 1], sign > 0 && "+", grouped(amount), unit);
}

export const phase = (of) => [
  badge(PHASE_TONES[of.phase] ?? "warn", of.suspended ? "suspended" : of.phase.replace("-", " ")),
  countdown(of.until),
];

export const bar = (share, tone) =>
  svg("svg", { class: `bar ${tone}`, "aria-hidden": "true" },
    svg("rect", { width: `${Math.min(100, Math.max(0, share * 100))}%`, height: "100%" }));

/** How much of `whole` is used. It turns amber at 80%, and red above 100%. */
export function usage(used, whole) {
  const share = Number(used) > 0 ? used / whole : 0;
  return tools(
    bar(share, share > 1 ? "down" : share >= 0.8 ? "warn" : "price"),
    toned("share", Number.isFinite(share) ? `${Math.round(share * 100)}%` : "over"),
  );
}

export const figures = (pairs) =>
  html("dl", { class: "figures" },
    Object.entries(pairs).map(([name, value]) =>
      html("div", null, html("dt", null, name), html("dd", null, value))));

/** A titled panel, and the element in it that takes its changing content. */
export function panel(title, kind, ...controls) {
  const body = html("div", { class: "body" });
  const head = html("div", { class: "head" }, html("h2", null, title), tools(controls));
  return [html("section", { class: `panel ${kind}`, "aria-label": title }, head, body), body];
}

// Columns. A `minor` one is left out on a phone.
export const column = (title, cell, kind = "") => ({
  title,
  kind,
  cell: typeof cell === "string" ? (row) => row[cell] : cell,
});
export const figure = (title, cell, kind = "") =>
  column(title, typeof cell === "string" ? (row) => grouped(row[cell]) : cell, `figure ${kind}`);
export const actions = (cell) => column("", (row) => tools(cell(row)), "action");

export function table(columns, rows, key, ifNone) {
  if (!rows.length) return empty(ifNone);
  const heads = columns.map(({ title, kind }) => html("th", { class: kind, scope: "col" }, title));
  const line = (row) =>
    html("tr", { "data-key": key(row) },
      columns.map(({ cell, kind }) => html("td", { class: kind }, cell(row) ?? NOTHING)));
  return html("div", { class: "scroll" },
    html("table", null,
      html("thead", null, html("tr", null, heads)),
      html("tbody", null, rows.map(line))));
}

export function searchBox(label, search) {
  const box = html("input", { type: "search", placeholder: label, "aria-label": label });
  let timer;
  box.oninput = () => {
    clearTimeout(timer);
    timer = setTimeout(() => box.isConnected && search(), 250);
  };
  return box;
}
