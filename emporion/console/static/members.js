// The Members page.
import { setClock, timeOfDay } from "./clock.js";
import { action } from "./commands.js";
import { html, show } from "./dom.js";
import { actions, badge, column, figure, grouped, panel, searchBox, table, toned, usage } from "./widgets.js";

const SESSIONS = [
  column("Session", "name"),
  column("Member", (row) => row.member || null, "dim minor"),
  column("Role", "role", "dim minor"),
  column("State", (row) => (row.connected ? badge("up", "connected") : badge("dim", "away"))),
  figure("Next in", "next_in"),
  figure("Next out", "next_out"),
  figure("Backlog", (row) => `${grouped(row.backlog)} B`),
];

const CREDIT = [
  column("Member", ({ name, barred, blocked }) => [
    name, " ", barred && badge("down", barred), blocked && badge("down", "blocked"),
  ]),
  figure("Used", "used"),
  figure("Limit", ({ limit }) => (limit ? grouped(limit) : toned("dim", "unlimited"))),
  column("", ({ used, limit }) => (limit ? usage(used, limit) : ""), "minor"),
  actions(({ name, is_member, barred }) => is_member && [
    action("Limit", `limit ${name}`, { ask: "An amount, unlimited, or clearing" }),
    barred ? action("Release", `release member ${name}`) : action("Kill", `kill member ${name}`),
  ]),
];

const REFUSALS = [
  column("Time", (row) => timeOfDay(row.time)),
  column("Session", "session"),
  column("Request", (row) => row.id || null, "dim minor"),
  column("Reason", (row) => badge("warn", row.code)),
  column("Text", "text", "prose"),
];

// The tags of the header and the trailer, which a message's one-line summary leaves out.
const ENVELOPE = new Set(["8", "9", "10", "34", "35", "49", "52", "56"]);

const fields = (message) =>
  html("details", null,
    html("summary", null,
      message.fields
        .filter(([tag]) => !ENVELOPE.has(tag))
        .map(([, name, value]) => [toned("dim", `${name}=`), `${value} `])),
    html("pre", null,
      message.fields.map(([tag, name, value]) => `${tag.padStart(5)} ${name.padEnd(22)} ${value}\n`)));

const LOG = [
  column("Sent", (row) => timeOfDay(row.time)),
  column("Session", "session"),
  column("Way", "direction", "dim"),
  figure("Number", "number", "dim minor"),
  column("Message", "type"),
  column("Fields", fields, "fields"),
];

export function membersPage(feeds) {
  const find = searchBox("Search the messages", search);
  const session = html("select", { "aria-label": "Session" });
  const [sessionsPanel, sessions] = panel("Sessions", "half");
  const [creditPanel, credit] = panel("Credit", "half");
  const [refusalsPanel, refusals] = panel("Recent refusals", "stacked");
  const [logPanel, log] = panel("FIX log", "log stacked", session, find);

  function search() {
    feeds.stored("log", { session: session.value, find: find.value }, 3000, (messages) => {
      // The log stands still while a message is open, so that it can be read.
      if (log.querySelector("details[open]")) return;
      const key = (row) => `${row.session} ${row.direction} ${row.number} ${row.time}`;
      show(log, table(LOG, messages, key, find.value ? "No recent message matches." : "No messages yet."));
    });
    for (const open of log.querySelectorAll("details[open]")) open.open = false;
  }

  session.onchange = search;
  search();
  feeds.live("members", {}, (view) => {
    setClock(view.clock);
    show(session,
      html("option", { value: "" }, "All sessions"),
      view.sessions.map(({ name }) => html("option", { "data-key": name }, name)));
    show(sessions, table(SESSIONS, view.sessions, (row) => row.name, "This venue has no sessions."));
    show(credit, table(CREDIT, view.credit, (row) => row.name, "This venue has no members."));
    show(refusals, table(REFUSALS, view.refusals, () => null, "Nothing has been refused since the venue started."));
  });
  return [sessionsPanel, creditPanel, refusalsPanel, logPanel];
}
