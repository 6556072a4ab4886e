// The venue's clock: in the header, in countdowns, and for the times in tables.
import { byId, html } from "./dom.js";

let clock, heard;
let format = timeFormat("UTC");

function timeFormat(timeZone) {
  return new Intl.DateTimeFormat("en-GB", { timeZone, timeStyle: "medium" });
}

export function setClock(latest) {
  if (latest.zone !== clock?.zone) format = timeFormat(latest.zone);
  [clock, heard] = [latest, performance.now()];
  tick();
}

const now = () => clock.now + (clock.manual ? 0 : performance.now() - heard);

export const timeOfDay = (time) => (time ? format.format(new Date(time)) : null);

function left(until) {
  const seconds = Math.max(0, Math.ceil((until - now()) / 1000));
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  const hours = seconds >= 3600 ? `${Math.floor(seconds / 3600)}:` : "";
  return `${hours}${two((seconds / 60) % 60)}:${two(seconds % 60)}`;
}

export const countdown = (until) =>
  until && html("span", { class: "countdown", "data-until": until, title: "Time left" }, left(until));

function tick() {
  if (!clock) return;
  byId("clock").textContent = timeOfDay(now());
  byId("clock").title = `The venue's time, in ${clock.zone}`;
  byId("today").textContent = `Trade date ${clock.today}`;
  for (const each of document.querySelectorAll("[data-until]")) {
    each.textContent = left(Number(each.dataset.until));
  }
}

setInterval(tick, 500);
