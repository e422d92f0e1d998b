// Elements are only ever built here, and strings only ever become text: a name from a mission cannot be markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {...(Node | string)} children
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/**
 * @param {Record<string, string>} attributes
 * @param {() => void} act
 * @param {...(Node | string)} children
 */
export function button(attributes, act, ...children) {
  const element = make("button", { type: "button", ...attributes }, ...children);
  element.addEventListener("click", act);
  return element;
}

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/**
 * Spares the browser a layout when nothing changed.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Appends a section with a heading to the page.
 * @param {string} id
 * @param {string} title
 * @param {string} explanation
 */
export function section(id, title, explanation) {
  const element = make("section", { id }, make("h2", {}, title), make("p", { class: "explanation" }, explanation));
  byId("main").append(element);
  return element;
}

/**
 * @param {HTMLElement} list
 * @param {Figure[]} figures
 */
export function showFigures(list, figures) {
  if (list.childElementCount !== figures.length) {
    list.replaceChildren(...figures.map(() => make("div", {}, make("dt"), make("dd"))));
  }
  figures.forEach(({ label, value, isBetter, meaning }, index) => {
    list.children[index].setAttribute("title", meaning);
    list.children[index].classList.toggle("better", isBetter);
    setText(list.children[index].children[0], label);
    setText(list.children[index].children[1], value);
  });
}

/**
 * With a true minus sign, and none before a zero.
 * @param {number} value
 * @param {number} digits
 */
export const signed = (value, digits) => (Number(value.toFixed(digits)) + 0).toFixed(digits).replace("-", "−");

/** @param {number} time */
export const seconds = (time) => `${time.toFixed(1)} s`;

/**
 * @param {number} value
 * @param {number} low
 * @param {number} high
 */
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/** What the binary has packed into the page. */
export async function readData() {
  const text = atob(byId("run").textContent ?? "");
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

/** Links to each section from the header. */
export function listSections() {
  const links = [...document.querySelectorAll("section:has(h2)")].map(({ id, firstChild }) =>
    make("a", { href: `#${id}` }, firstChild?.textContent ?? ""),
  );
  byId("sections").append(...links);
}

/**
 * @param {string[]} heading
 * @param {string[][]} rows
 */
export function table(heading, rows) {
  const line = (/** @type {"th" | "td"} */ tag, /** @type {string[]} */ texts) =>
    make("tr", {}, ...texts.map((text) => make(tag, {}, text)));
  return make("table", {}, line("th", heading), ...rows.map((row) => line("td", row)));
}
