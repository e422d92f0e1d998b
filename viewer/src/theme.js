// Light and dark. The colours are in theme.css; canvases read them from there.

import { byId } from "#dom";

const GROUPS = 7;
const system = matchMedia("(prefers-color-scheme: dark)");
/** @type {Map<string, string>} */
const colours = new Map();
/** @type {(() => void)[]} */
const listeners = [];

/** @param {boolean} isDark */
function apply(isDark) {
  document.documentElement.dataset.theme = isDark ? "dark" : "light";
  colours.clear();
  for (const listener of listeners) listener();
}

export const toggleTheme = () => apply(document.documentElement.dataset.theme !== "dark");

/** @param {() => void} listener */
export const onTheme = (listener) => listeners.push(listener);

/** @param {string} name */
export function colour(name) {
  const value = colours.get(name) ?? getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  colours.set(name, value);
  return value;
}

/** @param {Actor} actor */
export const colourName = (actor) => (actor.group === null ? "unequipped" : `robot-${actor.group % GROUPS}`);

/** @param {Actor} actor */
export const colourOf = (actor) => colour(colourName(actor));

/**
 * A canvas font that grows with the page's text.
 * @param {number} pixels
 */
export const font = (pixels, weight = 500) => `${weight} ${pixels}px ${colour("font")}`;

/** Pixels in the page's unit of text, which is larger on a large screen. */
export const rem = () => Number.parseFloat(getComputedStyle(document.documentElement).fontSize);

apply(system.matches);
system.addEventListener("change", () => apply(system.matches));
byId("theme").addEventListener("click", toggleTheme);
