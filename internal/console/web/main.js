// Picks the page by its address. Links load pages afresh, so nothing has to be torn down.
import { action, complain, explain, get, token } from "./api.js";
import { field, h, show } from "./dom.js";
import { addSearchBox, searchPage } from "./search.js";

const main = document.querySelector("main");

// from returns a page whose module is fetched when it is shown. No page needs more than about half of the modules.
const from = (module, page) => async (...args) => (await import(module))[page](...args);

const sections = [
  { path: "", title: "Overview", list: from("./overview.js", "overview") },
  { path: "calls", title: "Calls", list: from("./calls.js", "callList"), item: from("./call.js", "callPage") },
  { path: "rules", title: "Rules", list: from("./rules.js", "tableList"), item: from("./rules.js", "tablePage") },
  { path: "subscribers", title: "Subscribers", list: from("./subscribers.js", "groupList"), item: from("./group.js", "groupPage") },
  { path: "steering", title: "Steering", list: from("./steering.js", "steeringList"), item: from("./steering.js", "steeringPage"),
    only: (session) => session.steering, otherwise: "This node does not steer roaming." },
  { path: "audit", title: "Audit log", list: from("./audit.js", "auditLog") },
  { path: "search", title: "Search", list: searchPage, unlisted: true },
  { path: "lab", title: "Lab", list: from("./lab.js", "labPage"), only: (session) => session.lab, otherwise: "This page exists only under “twinscp lab”." },
];

const alone = (title, ...children) => show(main, h("section", { class: "card alone" }, h("h1", {}, title), children));

function signIn(error) {
  if (token.get()) complain(error);
  const input = h("input", { type: "password", required: true, autofocus: true, autocomplete: "off" });
  const submit = action(() => {
    token.set(input.value.trim());
    location.reload();
  });
  alone("Sign in", h("p", { class: "hint" }, "This console needs a token. Whoever runs the node has them, under ", h("code", {}, "http.tokens"), " in its configuration."),
    h("form", { class: "bar tight", onsubmit: submit }, field("Token", input), h("button", { class: "primary" }, "Sign in")));
}

// cannotShow stands in for a page that could not be built.
function cannotShow(error) {
  const [, path, item] = location.pathname.split("/"), section = sections.find((s) => s.path === path);
  const [title, advice] = error.status === 404 ? ["Not found", item && (path === "calls" ? "Records are kept only for a time, so this one may have aged out." : "It may have been removed. The audit log says by whom.")]
    : ["This page cannot be shown", error.status < 500 ? "Check the page's address." : "Try again in a moment. If it stays so, the overview or the node's log says why."];
  alone(title, h("div", { class: "problem", role: "alert" }, explain(error)), advice && h("p", {}, advice), h("div", { class: "bar" },
    !(error.status < 500) && h("button", { class: "primary", onclick: () => location.reload() }, "Try again"),
    h("p", {}, item ? h("a", { href: "/" + path }, "Back to " + section.title) : h("a", { href: "/" }, "Go to the overview"))));
}

async function start() {
  const session = await get("/session");
  const [path, item] = location.pathname.split("/").slice(1).map(decodeURIComponent);
  const offered = sections.filter((s) => s.only?.(session) ?? true);
  const section = offered.find((s) => s.path === path);
  show(document.querySelector("nav"), offered.filter((s) => !s.unlisted).map((s) => h("a", { href: "/" + s.path, "aria-current": s === section && "page" }, s.title)));
  addSearchBox();
  show(document.getElementById("user"), token.get() && `${session.name} (${session.role})`);
  if (session.warning) main.before(h("p", { id: "warning", class: "warning", role: "status" }, "Warning: " + session.warning + "."));
  if (!section) throw Object.assign(new Error(sections.find((s) => s.path === path).otherwise), { status: 404 });
  document.title = [item, section.title, "twinscp"].filter(Boolean).join(" · ");
  await (item ? section.item : section.list)(main, { item, editor: session.role === "editor", query: new URLSearchParams(location.search) });
}

start().catch((error) => (error.status === 401 ? signIn(error) : cannotShow(error)));
