// Draws the rates of the counters in history.json.

import { byId, figure } from "./elements.js";

const MARGIN = { left: 40, right: 14, top: 8, bottom: 18 };
// In seconds. The graph has the shortest that holds the history, or else the last.
const SPANS = [60, 120, 240, 720, 1200, 2400, 3600];
const MAX_POINTS = 120;
const TIME_TICKS = 4;

/**
 * @typedef {{uptime_seconds: number, [counter: string]: number}} Point
 * @typedef {{age: number, rate: number}} Rate
 */

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** @type {(points: Point[], counter: string, now: number) => Rate[]} */
function rates(points, counter, now) {
  return points.slice(1).map((point, place) => ({
    age: now - point.uptime_seconds,
    // A reload can drop counts.
    rate: Math.max(0, point[counter] - points[place][counter]) / (point.uptime_seconds - points[place].uptime_seconds),
  }));
}

// A round number whose half is round too.
function ceiling(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [1, 2, 3, 4, 6, 8, 10].find((step) => step * power >= value);
}

const ago = (seconds) => (seconds === 0 ? "now" : seconds % 60 ? `−${seconds} s` : `−${seconds / 60} min`);

/** @type {(svg: Element, span: number, lines: Record<string, Rate[]>) => void} */
function drawGraph(svg, span, lines) {
  const { width, height } = svg.getBoundingClientRect();
  const top = ceiling(Math.max(1, ...Object.values(lines).flat().map(({ rate }) => rate)));
  const x = (age) => width - MARGIN.right - ((width - MARGIN.left - MARGIN.right) * age) / span;
  const y = (rate) => height - MARGIN.bottom - ((height - MARGIN.top - MARGIN.bottom) * rate) / top;
  const levels = [0, top / 2, top].flatMap((rate) => [
    shape("line", { x1: x(span), x2: x(0), y1: y(rate), y2: y(rate) }),
    shape("text", { x: MARGIN.left - 6, y: y(rate) + 4, "text-anchor": "end" }, figure(rate)),
  ]);
  const times = Array.from({ length: TIME_TICKS + 1 }, (_, tick) => (span * tick) / TIME_TICKS).flatMap((age) => [
    shape("line", { x1: x(age), x2: x(age), y1: y(0), y2: y(top) }),
    shape("text", { x: x(age), y: height - 3, "text-anchor": "middle" }, ago(age)),
  ]);
  const curves = Object.entries(lines).map(([name, line]) => {
    const points = line.filter(({ age }) => age <= span).map(({ age, rate }) => `${x(age)},${y(rate)}`);
    return shape("polyline", { class: name, points: points.join(" ") });
  });
  svg.replaceChildren(...levels, ...times, ...curves);
}

/** @param {Point[]} history The oldest first; the last is of this moment. */
export function drawGraphs(history) {
  const now = history.at(-1).uptime_seconds;
  const span = SPANS.find((seconds) => seconds >= now - history[0].uptime_seconds) ?? SPANS.at(-1);
  // Counted from the newest, and without the last sample, which may be too young to give a rate.
  const step = Math.ceil(history.length / MAX_POINTS);
  const earlier = history.slice(0, Math.max(1, history.length - 2)).filter((_, place, all) => (all.length - 1 - place) % step === 0);
  const points = history.length > 1 ? [...earlier, history.at(-1)] : history;
  const of = (counter) => rates(points, counter, now);
  drawGraph(byId("call-graph"), span, { first: of("call_attempts"), answered: of("calls_answered") });
  drawGraph(byId("message-graph"), span, { first: of("messages_received"), discarded: of("discarded") });
}
