// The Clearing page.
import { setClock } from "./clock.js";
import { html, show } from "./dom.js";
import { column, figure, figures, grouped, note, panel, signed, table, toned, usage } from "./widgets.js";

const REPORTS = {
  "obligations": {
    title: "Obligations by settlement date",
    kind: "half",
    ifNone: "Nothing waits to be settled.",
    columns: [
      column("Settles", "settlement_date"),
      column("Traded", "trade_date", "dim minor"),
      column("Member", "member"),
      column("Asset", "asset"),
      figure("Receives (+)", (row) => signed(row.amount)),
    ],
  },
  "margin": {
    title: "Margin against cover",
    kind: "half",
    ifNone: "No account has margin yet.",
    columns: [
      column("Account", "account"),
      figure("Margin", "margin"),
      figure("Cover", "cover"),
      column("", (row) => usage(row.margin, row.cover), "minor"),
      figure("Call", (row) => toned(Number(row.call) ? "down" : "dim", grouped(row.call))),
    ],
  },
  "fails": {
    title: "Fails",
    kind: "half",
    ifNone: "Nothing is overdue.",
    columns: [
      column("Due", "settlement_date"),
      column("Member", "member"),
      column("Symbol", "symbol"),
      column("Lacks", (row) => toned("down", row.lacks)),
      figure("Quantity", "quantity"),
      figure("Value", "value"),
    ],
  },
  "fund-shares": {
    title: "Fund",
    kind: "half",
    ifNone: "No account has a share in the fund.",
    columns: [
      column("Account", "account"),
      column("Member", "member", "dim minor"),
      figure("Share", "share"),
      figure("Guarantee", "guarantee"),
      figure("Required", "required"),
    ],
  },
};

const fundSize = (size) =>
  size && figures({ "Size": grouped(size.size), "Stress loss": grouped(size.stress_loss), "Sized on": size.day });

export function clearingPage(feeds) {
  const panels = Object.entries(REPORTS).map(([name, { title, kind }]) => {
    const link = { class: "button", href: `api/download/${name}`, download: `${name}.csv` };
    return [name, ...panel(title, kind, html("a", link, "CSV"))];
  });
  feeds.live("clock", {}, setClock);
  feeds.stored("clearing", {}, 2000, (view) => {
    for (const [name, , body] of panels) {
      const { rows, more } = view[name];
      show(body,
        name === "fund-shares" && fundSize(view["fund-size"].rows.at(-1)),
        table(REPORTS[name].columns, rows, () => null, REPORTS[name].ifNone),
        more && note(`These are the first ${rows.length} rows. The CSV has them all.`));
    }
  });
  return panels.map(([, section]) => section);
}
