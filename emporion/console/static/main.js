// Signing in, and going from page to page.
import { Feeds, request, user } from "./api.js";
import { clearingPage } from "./clearing.js";
import { startCommands } from "./commands.js";
import { byId, html } from "./dom.js";
import { instrumentPage } from "./instrument.js";
import { marketPage } from "./market.js";
import { membersPage } from "./members.js";

const PAGES = new Map([
  ["market", marketPage],
  ["instrument", instrumentPage],
  ["members", membersPage],
  ["clearing", clearingPage],
]);
const feeds = new Feeds();

function route() {
  const [asked, query] = location.hash.slice(1).split("?");
  const name = PAGES.has(asked) ? asked : "market";
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
  }
  feeds.close();
  const panels = PAGES.get(name)(feeds, new URLSearchParams(query));
  document.querySelector("main").replaceChildren(html("div", { class: "page" }, panels));
}

async function enter() {
  Object.assign(user, await request("me"));
  await startCommands();
  document.title = `${user.venue} console`;
  document.body.classList.toggle("read-only", user.read_only);
  byId("venue").textContent = user.venue;
  byId("user").textContent = user.read_only ? `${user.name} (read only)` : user.name;
  byId("sign-in").hidden = true;
  byId("console").hidden = false;
  onhashchange = route;
  route();
}

byId("sign-in").onsubmit = async (event) => {
  event.preventDefault();
  try {
    await request("login", Object.fromEntries(new FormData(event.target)));
    event.target.reset();
    await enter();
  } catch (error) {
    byId("sign-in-error").textContent = error.message;
  }
};

byId("sign-out").onclick = () => request("logout", {}).then(() => location.reload());

enter().catch(() => {
  byId("sign-in").hidden = false;
  byId("sign-in").elements.session.focus();
});
