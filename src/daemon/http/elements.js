// Every value goes into the page as a text node or a property, and never as markup.

export const byId = (id) => document.getElementById(id);
export const spaced = (word) => word.replaceAll("_", " ");
export const figure = (count) => count.toLocaleString("en");
export const decimal = (rate) => rate.toLocaleString("en", { maximumFractionDigits: rate < 100 ? 1 : 0 });
export const list = (items) => items.join(", ") || "–";

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

export const noted = (main, ...note) => element("div", "", main, element("small", "", ...note));

// The daemon puts keys and commands between backticks.
export const withCode = (text) => text.split("`").map((part, place) => (place % 2 ? element("code", "", part) : part));

export function duration(seconds) {
  const [days, hours, minutes] = [seconds / 86400, (seconds / 3600) % 24, (seconds / 60) % 60].map(Math.floor);
  if (days) return `${days} d ${hours} h`;
  if (hours) return `${hours} h ${minutes} min`;
  return `${minutes ? `${minutes} min ` : ""}${Math.floor(seconds % 60)} s`;
}
