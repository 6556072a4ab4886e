// Requests to the venue, and the feeds that keep a page current.
import { byId } from "./dom.js";

const RETRY_MS = 2000;
const SILENCE_MS = 15000;
const LOST = "The connection to the venue is lost. These figures are out of date. Trying again…";
const troubles = new Map();
export const user = {};

export async function request(path, body) {
  const posted = body && {
    method: "POST",
    headers: { "Content-Type": "application/json", "X-CSRF-Token": user.csrf ?? "" },
    body: JSON.stringify(body),
  };
  const response = await fetch(`api/${path}`, posted).catch(() => {
    throw new Error("The venue does not answer.");
  });
  if (response.status === 401 && user.name) location.reload();
  const answer = await response.json().catch(() => ({}));
  if (response.ok) return answer;
  throw Object.assign(new Error(answer.error ?? response.statusText), { status: response.status });
}

function report(feed, trouble) {
  if (trouble) troubles.set(feed, trouble);
  else troubles.delete(feed);
  byId("trouble").hidden = !troubles.size;
  byId("trouble").textContent = [...new Set(troubles.values())].join(" ");
}

/** The feeds of one page, which all end with it. */
export class Feeds {
  #stops = new Map();

  /** Follow a live view, in place of any earlier feed of that name. */
  live(name, params, draw) {
    let events, timer;
    const close = () => {
      events?.close();
      clearTimeout(timer);
    };
    const lost = () => {
      close();
      report(name, LOST);
      request("me").catch(() => {}); // goes back to signing in, if that is the cause
      timer = setTimeout(connect, RETRY_MS);
    };
    const connect = () => {
      close();
      if (document.hidden) return; // a browser gives all its tabs only six connections to a host
      events = new EventSource(`api/live/${name}?${new URLSearchParams(params)}`);
      events.onerror = lost;
      events.onmessage = ({ data }) => {
        const view = JSON.parse(data);
        // A running clock changes every view, so silence means a dead line or a stuck venue.
        const { manual } = view.clock ?? view;
        clearTimeout(timer);
        if (!manual) timer = setTimeout(lost, SILENCE_MS);
        report(name, null);
        draw(view);
      };
    };
    this.#replace(name, () => {
      close();
      document.removeEventListener("visibilitychange", connect);
    });
    document.addEventListener("visibilitychange", connect);
    connect();
  }

  /** Read a stored view now, and again `pause` milliseconds after each answer. */
  stored(name, params, pause, draw) {
    let timer, stopped;
    const read = async () => {
      if (document.hidden) {
        timer = setTimeout(read, pause);
        return;
      }
      const [view, error] = await request(`stored/${name}?${new URLSearchParams(params)}`).then(
        (answer) => [answer],
        (failure) => [null, failure.status ? failure.message : LOST],
      );
      if (stopped) return;
      timer = setTimeout(read, pause);
      report(name, error);
      if (view) draw(view);
    };
    this.#replace(name, () => {
      stopped = true;
      clearTimeout(timer);
    });
    read();
  }

  close() {
    for (const name of this.#stops.keys()) this.#replace(name, () => {});
  }

  #replace(name, stop) {
    this.#stops.get(name)?.();
    this.#stops.set(name, stop);
    report(name, null);
  }
}
