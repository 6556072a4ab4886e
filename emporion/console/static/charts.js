// The price chart and the auction's curves. Floats here only place things; labels keep their text.
import { timeOfDay } from "./clock.js";
import { html, svg } from "./dom.js";
import { empty, grouped } from "./widgets.js";

const EDGE = { left: 58, right: 70, top: 16, bottom: 28 };
const LABEL_HEIGHT = 12;

function scale(values, from, to, margin) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const spare = (most - least) * margin || (most === least ? Math.abs(most) / 100 || 1 : 0);
  const [low, high] = [least - spare, most + spare];
  return Object.assign((value) => from + ((value - low) / (high - low)) * (to - from), { low, high });
}

/** About `count` round values along a scale, as text. */
function ticks({ low, high }, count, least = 0) {
  const rough = Math.max(least, (high - low) / count);
  const power = Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((n) => n * 10 ** power).find((n) => n >= rough);
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  const found = [];
  for (let n = Math.ceil(low / step); n * step <= high; n++) {
    found.push((n * step).toFixed(decimals));
  }
  return found;
}

function frame(holder) {
  const width = holder.clientWidth;
  const height = holder.querySelector(".chart")?.clientHeight ?? 270;
  return { left: EDGE.left, right: width - EDGE.right, top: EDGE.top, bottom: height - EDGE.bottom };
}

const text = (x, y, anchor, words, kind) => svg("text", { x, y, "text-anchor": anchor, class: kind }, words);
const path = (kind, d) => svg("path", { class: kind, d });
const chart = (label, ...parts) =>
  html("div", { class: "chart" }, svg("svg", { role: "img", "aria-label": label }, parts));
const grid = (box, y, least) =>
  ticks(y, 8, least).map((value) => [
    path("grid", `M${box.left} ${y(value)}H${box.right}`),
    text(box.left - 8, y(value) + 4, "end", grouped(value)),
  ]);

/** Today's book trades, oldest first and evenly spaced, within the limits and bands as they are now. */
export function priceChart(holder, view, trades, zoomed) {
  const box = frame(holder);
  const last = trades.at(-1)?.price;
  const edges = (band, tone) => (band ?? []).map((price) => ({ price, tone }));
  const latest = { price: last ?? view.reference, tone: "price" };
  const rules = [...edges(view.limits, "down"), ...edges(view.static, "warn")];
  const bounds = [...rules, ...edges(view.dynamic, "dim")];
  const fitted = [latest, ...trades, ...(zoomed ? [] : bounds)];
  const y = scale(fitted.map((each) => Number(each.price)), box.bottom, box.top, 0.04);
  const inSight = ({ price }) => y.low <= price && price <= y.high;
  const clipped = (price) => y(Math.min(y.high, Math.max(y.low, price)));
  const [lines, marks] = [rules.filter(inSight), [latest, ...bounds.filter(inSight)]];
  const x = scale([0, Math.max(1, trades.length - 1)], box.left, box.right, 0);
  const labelled = [];
  for (const mark of marks) {
    if (labelled.every((other) => Math.abs(y(other.price) - y(mark.price)) >= LABEL_HEIGHT)) labelled.push(mark);
  }
  return chart(`Prices of ${view.symbol}`,
    grid(box, y),
    view.dynamic && path("band",
      `M${box.left} ${clipped(view.dynamic[0])}H${box.right}V${clipped(view.dynamic[1])}H${box.left}Z`),
    lines.map(({ price, tone }) => path(`mark dashed ${tone}`, `M${box.left} ${y(price)}H${box.right}`)),
    labelled.map(({ price, tone }) => text(box.right + 8, y(price) + 4, "start", price, `label ${tone}`)),
    last ? [
      path("mark price",
        `M${box.left} ${y(trades[0].price)}${trades.map((t, n) => `H${x(n)}V${y(t.price)}`).join("")}H${box.right}`),
      svg("circle", { class: "price", cx: box.right, cy: y(last), r: 3 }),
      text(box.left, box.bottom + 18, "start", timeOfDay(trades[0].time)),
      text(box.right, box.bottom + 18, "end", timeOfDay(trades.at(-1).time)),
    ] : text((box.left + box.right) / 2, box.bottom + 18, "middle", "No trades yet today"));
}

export function auctionChart(holder, { curve, price, volume }) {
  if (!curve.length) return empty("No limit orders have come for this auction.");
  const box = frame(holder);
  const x = scale([...curve.map((point) => point.price), price ?? curve[0].price].map(Number), box.left, box.right, 0.06);
  const y = scale([0, 1, ...curve.flatMap((point) => [point.demand, point.supply])], box.bottom, box.top, 0);
  const steps = (points, side) => points.map((point) => `H${x(point.price)}V${y(point[side])}`).join("");
  return chart("Supply and demand",
    grid(box, y, 1),
    ticks(x, (box.right - box.left) / 70).map((value) => text(x(value), box.bottom + 18, "middle", value)),
    path("mark up", `M${x(curve.at(-1).price)} ${y(curve.at(-1).demand)}${steps(curve.toReversed(), "demand")}H${box.left}`),
    path("mark down", `M${x(curve[0].price)} ${y(curve[0].supply)}${steps(curve, "supply")}H${box.right}`),
    price && [
      path("mark dashed price", `M${x(price)} ${box.bottom}V${y(volume)}H${box.left}`),
      svg("circle", { class: "price", cx: x(price), cy: y(volume), r: 4 }),
    ]);
}
