// Draws each channel and circuit as a cell.

import { byId, element, figure, spaced } from "./elements.js";

const MAX_TILES = 300;
const MAX_CELLS = 12000;
const CIRCUIT_STATES = ["idle", "busy", "blocked", "remotely_blocked", "resetting", "line_down", "media_down"];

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

export function drawCircuits({ accesses, circuits }) {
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
  byId("more").textContent = left > 0 ? `${figure(left)} more accesses or circuit groups are not shown. Those with problems are shown first. Use the search box to find the others.` : "";
}
