// Draws status.json. Every value goes in as a text node or a property, and never as markup.

const REFRESH_MS = 2000;
const PATIENCE_MS = 10000;
const SAMPLES = 150;
const MAX_TILES = 300;
const MAX_CELLS = 12000;
const CIRCUIT_STATES = ["idle", "busy", "blocked", "remotely_blocked", "resetting", "line_down", "media_down"];
const TONES = { ready: "good", active: "good", available: "good", up: "good", down: "bad", silent: "bad", unavailable: "bad", not_ready: "bad" };

const rates = [];
let latest = null;

const byId = (id) => document.getElementById(id);
const spaced = (word) => word.replaceAll("_", " ");
const figure = (count) => count.toLocaleString("en");
const list = (items) => items.join(", ") || "–";

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function badge(state, marks = {}) {
  const held = Object.keys(marks).filter((mark) => marks[mark]);
  const tone = held.length ? "fair" : (TONES[state] ?? "fair");
  return element("span", `badge ${tone}`, [state, ...held].map(spaced).join(", "));
}

function fill(id, rows) {
  const body = byId(id);
  const row = (cells) => element("tr", "", ...cells.map((cell) => element("td", "", cell)));
  body.replaceChildren(...rows.map(row));
  body.closest("section").hidden = rows.length === 0;
}

function duration(seconds) {
  const [days, hours, minutes] = [seconds / 86400, (seconds / 3600) % 24, (seconds / 60) % 60].map(Math.floor);
  if (days) return `${days} d ${hours} h`;
  return hours ? `${hours} h ${minutes} min` : `${minutes} min ${Math.floor(seconds % 60)} s`;
}

function showState(words, tone) {
  Object.assign(byId("state"), { textContent: words, className: `badge ${tone}` });
  document.title = `lineid: ${words}`;
}

function drawRate(before, now) {
  byId("attempts").textContent = `${figure(now.call_attempts)} since the start`;
  const seconds = now.uptime_seconds - (before?.uptime_seconds ?? Infinity);
  if (seconds <= 0 || now.call_attempts < before.call_attempts) return;
  rates.unshift((now.call_attempts - before.call_attempts) / seconds);
  rates.splice(SAMPLES);
  const [top, step] = [Math.max(1, ...rates), 600 / Math.max(15, rates.length - 1)];
  byId("rate").textContent = rates[0].toLocaleString("en", { maximumFractionDigits: 1 });
  byId("history").setAttribute("points", rates.map((rate, age) => `${600 - age * step},${58 - (56 * rate) / top}`).join(" "));
}

function ruleRows({ name, rules }) {
  if (rules.length === 0) return [[name, "–", "no rule has fired", "0"]];
  return rules.map(({ party, rule, meaning, count }, place) => [
    place === 0 ? name : "",
    party,
    element("div", "", rule, element("small", "", meaning)),
    figure(count),
  ]);
}

function routeRow({ name, from, to, calls }) {
  const parts = Object.entries(calls).map(([kind, count]) => `${figure(count)} ${kind}`);
  const total = figure(calls.answered + calls.unanswered + calls.refused);
  return [name, from.length ? list(from) : "any", list(to), element("div", "", total, element("small", "", list(parts)))];
}

// A port is an access or a circuit group, as its tile needs it.
function accessPort({ name, line, trunk, first_cic, media, channels }) {
  const cic = (channel) => (trunk === null ? "" : `, CIC ${first_cic + channel - 1}`);
  const about = trunk === null ? `${line}, routed, at ${media}` : `${line} on ${trunk}`;
  return { name, about, words: [name, trunk, media], states: channels, title: (channel) => `channel ${channel}${cic(channel)}` };
}

function groupPort({ name, trunk, media, cics }) {
  return { name, about: `circuits on ${trunk}, at ${media}`, words: [name, trunk, media], states: cics, title: (cic) => `CIC ${cic}` };
}

function tile({ name, about, states, title }) {
  const cells = [];
  for (const [state, numbers] of Object.entries(states)) {
    for (const number of numbers) {
      cells[number] = element("div", `channel ${state}`);
      cells[number].title = `${title(number)}: ${spaced(state)}`;
    }
  }
  return element("div", "", name, element("small", "", about), element("div", "channels", ...cells.flat()));
}

function drawCircuits({ accesses, circuits }) {
  const ports = [...circuits.map(groupPort), ...accesses.map(accessPort)];
  byId("circuits").hidden = ports.length === 0;
  const wanted = byId("filter").value.toLowerCase();
  const shown = ports.filter(({ words }) => words.join("\n").toLowerCase().includes(wanted));
  const count = (port, states) => states.reduce((sum, state) => sum + (port.states[state]?.length ?? 0), 0);
  const total = (states) => shown.reduce((sum, port) => sum + count(port, states), 0);
  const key = (state) => element("li", "", element("div", `channel ${state}`), `${figure(total([state]))} ${spaced(state)}`);
  byId("legend").replaceChildren(...CIRCUIT_STATES.filter((state) => ports.some((port) => state in port.states)).map(key));

  const troubled = (port) => count(port, CIRCUIT_STATES.slice(2)) > 0;
  if (shown.length > MAX_TILES || total(CIRCUIT_STATES) > MAX_CELLS) shown.sort((one, other) => troubled(other) - troubled(one));
  let cells = 0;
  const drawn = shown.slice(0, MAX_TILES).filter((port) => (cells += count(port, CIRCUIT_STATES)) <= MAX_CELLS);
  byId("accesses").replaceChildren(...drawn.map(tile));
  const left = shown.length - drawn.length;
  byId("more").textContent = left > 0 ? `${figure(left)} more accesses or circuit groups are not drawn. Those in trouble come first; search for any other.` : "";
}

function draw(status) {
  showState(spaced(status.state), TONES[status.state] ?? "fair");
  byId("about").textContent = `version ${status.version}, up ${duration(status.uptime_seconds)}`;
  byId("warnings").replaceChildren(...status.warnings.map((warning) => element("li", "", warning)));
  drawRate(latest, status);
  drawCircuits(status);
  fill("links", status.links.map(({ name, protocol, role, state, blocked, standby, withdrawn, associations }) => [
    name,
    `${protocol} ${role}`.toUpperCase(),
    badge(state, { blocked, standby, withdrawn }),
    list(associations.map(({ peer }) => peer)),
  ]));
  fill("trunks", status.trunks.map((trunk) => [
    trunk.name,
    badge(trunk.route, { congested: trunk.congested, no_user_part: !trunk.user_part_available }),
    trunk.agreement ?? "–",
    list(trunk.links),
  ]));
  fill("media", status.media.map((gateway) => [
    gateway.name,
    badge(gateway.up ? "up" : "silent"),
    element("div", "", gateway.address, element("small", "", `from ${gateway.bound ?? "–"}`)),
    element("div", "", figure(gateway.endpoints), element("small", "", `${figure(gateway.endpoints_out_of_service)} out of service`)),
    figure(gateway.connections),
  ]));
  fill("routes", status.routes.map(routeRow));
  fill("agreements", status.agreements.flatMap(ruleRows));
  fill("relays", status.relays.map(({ name, available, between, circuits }) => [
    name,
    badge(available ? "available" : "unavailable"),
    list(between),
    figure(circuits),
  ]));
  latest = status;
}

async function refresh() {
  const status = await fetch("status.json", { signal: AbortSignal.timeout(PATIENCE_MS) })
    .then((response) => response.json())
    .catch(() => null);
  setTimeout(() => requestAnimationFrame(refresh), REFRESH_MS); // A hidden tab gets no frames.
  document.body.classList.toggle("stale", status === null);
  if (status === null) showState("no answer", "bad");
  else draw(status);
}

byId("filter").addEventListener("input", () => latest && drawCircuits(latest));
refresh();
