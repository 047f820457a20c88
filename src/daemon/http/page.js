// Draws status.json and history.json.

import { drawCircuits } from "./circuits.js";
import { byId, decimal, duration, element, figure, list, noted, spaced, withCode } from "./elements.js";
import { drawGraphs } from "./graph.js";

const REFRESH_MS = 2000;
const PATIENCE_MS = 10000;
const MAX_PROBLEMS = 30;
const MAX_NAMES = 5;
const MAX_CAUSES = 6;
const TONES = { ready: "good", active: "good", available: "good", up: "good", down: "bad", silent: "bad", unavailable: "bad", not_ready: "bad" };
// Q.850's causes from 32 up are no normal events. Nor, to an operator, are these.
const ROUTING_CAUSES = [2, 3, 25, 27];

let latest = null;

const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;
const clock = (time) => time.replace("T", " ").replace("Z", " UTC");
const percent = (part, whole) => (whole ? `${Math.min(100, Math.round((100 * part) / whole))}%` : "–");
const isFault = ({ cause }) => cause >= 32 || ROUTING_CAUSES.includes(cause);
const causeName = ({ cause, meaning }) => (cause === null ? meaning : `${meaning} (${cause})`);
const sum = (items) => items.reduce((total, { count }) => total + count, 0);
// A few calls that nobody has answered are no sign of trouble.
const shareTone = ({ attempts, answered }) => (attempts >= 10 && answered < attempts / 5 ? "bad" : "");

function badge(state, marks = {}) {
  const held = Object.keys(marks).filter((mark) => marks[mark]);
  const tone = marks.refusing_all_traffic ? "bad" : held.length ? "fair" : (TONES[state] ?? "fair");
  return element("span", `badge ${tone}`, [state, ...held].map(spaced).join(", "));
}

// A cell takes the class of its heading.
function fill(id, rows) {
  const body = byId(id);
  const headings = body.closest("table").querySelectorAll("th");
  const row = (cells) => element("tr", "", ...cells.map((cell, place) => element("td", headings[place].className, cell)));
  body.replaceChildren(...rows.map(row));
  body.closest("section").hidden = rows.length === 0;
}

function showState(words, tone, host) {
  Object.assign(byId("state"), { textContent: words, className: `badge ${tone}` });
  document.title = `${host ?? "lineid"}: ${words}`;
}

function drawProblems({ problems }) {
  const wanted = byId("problem-filter").value.toLowerCase();
  const matches = (text) => text.toLowerCase().includes(wanted);
  const shown = problems.filter(({ kind, names, reason }) => [kind, reason, ...names].some(matches));
  fill("problems", shown.slice(0, MAX_PROBLEMS).map(({ kind, names, reason, advice, since, seconds, deliberate }) => {
    const named = (names.some(matches) ? names.filter(matches) : names).slice(0, MAX_NAMES);
    const others = names.length > named.length ? ` and ${figure(names.length - named.length)} more` : "";
    const what = element("strong", deliberate ? "fair" : "bad", `${kind} ${list(named)}${others}`);
    return [what, noted(reason, "Try: ", ...withCode(advice)), noted(duration(seconds), clock(since))];
  }));
  byId("trouble").hidden = problems.length === 0;
  byId("trouble").classList.toggle("failing", problems.some(({ deliberate }) => !deliberate));
  byId("more-problems").textContent = shown.length > MAX_PROBLEMS ? `${figure(shown.length - MAX_PROBLEMS)} more are not shown. Use the search box to find them.` : "";
}

function drawCalls({ calls: { total, recent, per_second }, discarded }) {
  byId("rate").textContent = decimal(per_second);
  byId("attempts").textContent = `${figure(total.attempts)} since the start`;
  Object.assign(byId("share"), { textContent: percent(recent.answered, recent.attempts), className: shareTone(recent) });
  byId("total-share").textContent = `in 5 min; ${percent(total.answered, total.attempts)} in all`;
  Object.assign(byId("discarded"), { textContent: figure(discarded), className: discarded ? "fair" : "" });
  const rows = recent.causes.slice(0, MAX_CAUSES).map((cause) => {
    const bar = element("div", "bar");
    bar.style.width = percent(cause.count, sum(recent.causes));
    return element("li", isFault(cause) ? "bad" : "", element("span", "", causeName(cause)), element("span", "", figure(cause.count)), element("div", "track", bar));
  });
  byId("causes").replaceChildren(...(rows.length ? rows : [element("li", "", element("small", "", "No call has ended."))]));
}

function callCells({ total, recent, per_second }) {
  const causes = recent.causes.slice(0, 2).map((cause) =>
    element("div", isFault(cause) ? "bad" : "", `${percent(cause.count, sum(recent.causes))} ${causeName(cause)}`));
  return [
    noted(decimal(per_second), `${figure(total.attempts)} in all`),
    noted(element("span", shareTone(recent), percent(recent.answered, recent.attempts)), total.attempts ? `${percent(total.answered, total.attempts)} in all` : ""),
    element("div", "", ...(causes.length ? causes : ["–"])),
  ];
}

function linkRow(link) {
  const { blocked, standby, withdrawn, messages, associations } = link;
  const inactive = link.routing_contexts.filter(({ state }) => state !== link.state).map((it) => it.routing_context);
  const marks = { refusing_all_traffic: link.refuses_traffic, [`inactive in routing context ${list(inactive)}`]: inactive.length, blocked, standby, withdrawn };
  return [
    noted(link.name, `${link.protocol} ${link.role}`.toUpperCase()),
    badge(link.state, marks),
    noted(list(associations.map(({ peer }) => peer)), link.listening ? `listens on ${link.listening}` : `connects to ${list(link.connecting_to)}`),
    noted(decimal(messages.received_per_second), `${figure(messages.received)} in all`),
    noted(decimal(messages.sent_per_second), `${figure(messages.sent)} in all`),
    figure(associations.reduce((total, { queued_bytes }) => total + queued_bytes, 0)),
  ];
}

function trunkRow(trunk) {
  return [
    noted(trunk.name, `on ${list(trunk.links)}${trunk.agreement === null ? "" : `, agreement ${trunk.agreement}`}`),
    badge(trunk.route, { congested: trunk.congested, "ISUP unavailable": !trunk.user_part_available }),
    noted(`${trunk.local_point_code} → ${trunk.remote_point_code}`, trunk.network_indicator),
    ...callCells(trunk.calls),
  ];
}

function discardRows({ links, trunks }) {
  const of = (kind) => ({ name, discards }) => discards.map((discard) => ({ place: `${kind} ${name}`, ...discard }));
  const all = [...links.flatMap(of("link")), ...trunks.flatMap(of("trunk"))];
  all.sort((one, other) => other.time.localeCompare(one.time));
  return all.map(({ place, detail, count, time }) => [place, detail, figure(count), clock(time)]);
}

function ruleRows({ name, rules }) {
  if (rules.length === 0) return [[name, "–", "no rule has been applied", "0"]];
  return rules.map(({ party, rule, meaning, count }, place) => [
    place === 0 ? name : "",
    party,
    noted(rule, meaning),
    figure(count),
  ]);
}

function routeRow({ name, from, to, calls }) {
  const parts = Object.entries(calls).map(([kind, count]) => `${figure(count)} ${kind}`);
  const total = figure(calls.answered + calls.unanswered + calls.refused);
  return [name, from.length ? list(from) : "any", list(to), noted(total, list(parts))];
}

function draw(status) {
  const faults = status.problems.filter(({ deliberate }) => !deliberate).length;
  const tone = TONES[status.state] ?? "fair";
  const marks = [faults && counted(faults, "problem"), shareTone(status.calls.recent) && "few calls answered"].filter(Boolean);
  showState(list([spaced(status.state), ...marks]), marks.length && tone === "good" ? "fair" : tone, status.host);
  byId("host").textContent = status.host;
  byId("about").textContent = `version ${status.version}, up ${duration(status.uptime_seconds)}`;
  byId("warnings").replaceChildren(...status.warnings.map((warning) => element("li", "", warning)));
  drawProblems(status);
  drawCalls(status);
  drawCircuits(status);
  fill("links", status.links.map(linkRow));
  fill("trunks", status.trunks.map(trunkRow));
  fill("relays", status.relays.map(({ name, available, between, circuits, calls }) => [
    noted(name, counted(circuits, "circuit")),
    badge(available ? "available" : "unavailable"),
    list(between),
    ...callCells(calls),
  ]));
  fill("discards", discardRows(status));
  fill("alarms", status.alarms.map(({ place, alarm, count, time }) => [place, element("span", "bad", spaced(alarm)), figure(count), clock(time)]));
  fill("media", status.media.map((gateway) => [
    gateway.name,
    badge(gateway.up ? "up" : "silent"),
    noted(gateway.address, `from ${gateway.bound ?? "–"}`),
    noted(figure(gateway.endpoints), `${figure(gateway.endpoints_out_of_service)} out of service`),
    figure(gateway.connections),
  ]));
  fill("routes", status.routes.map(routeRow));
  fill("agreements", status.agreements.flatMap(ruleRows));
  latest = status;
}

async function refresh() {
  const get = (path) => fetch(path, { signal: AbortSignal.timeout(PATIENCE_MS) }).then((response) => response.json());
  const answers = await Promise.all([get("status.json"), get("history.json")]).catch(() => null);
  setTimeout(() => requestAnimationFrame(refresh), REFRESH_MS); // A hidden tab gets no frames.
  document.body.classList.toggle("stale", answers === null);
  if (answers === null) return showState("no answer", "bad", latest?.host);
  const [status, history] = answers;
  draw(status);
  drawGraphs(history);
}

byId("filter").addEventListener("input", () => latest && drawCircuits(latest));
byId("problem-filter").addEventListener("input", () => latest && drawProblems(latest));
refresh();
