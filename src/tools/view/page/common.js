// What both pages use. Input enters the document only through `element`, which makes text of it.

/**
 * @typedef {"valid" | "incomplete" | "invalid" | "undecided"} Verdict
 * @typedef {{file: string, line: number, column: number}} Place
 * @typedef {object} CheckError As in `kanon check --json`.
 * @property {string} message
 * @property {Place | null} location
 * @property {string | null} source
 * @property {string | null} step
 * @property {string | null} rule
 * @property {{label: string, text: string}[]} notes
 */

/** In pixels, as in style.css. */
const ROW_HEIGHT = 24;
/** Browsers do not scroll much further. */
const TALLEST_LIST = 8_000_000;
/** The items of a long sequence that are shown at a time. */
const PORTION = 40;

/** @returns {any} What Kanon wrote into the page. */
function pageData() {
  return JSON.parse(byId("data").textContent ?? "");
}

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Spells out each character that is invisible, or that would reorder the text around it.
 * @param {string} text
 */
function visible(text) {
  const unseen = /(?![\n\t])[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}]/gu;
  return text.replace(unseen, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  for (const child of children) made.append(typeof child === "string" ? visible(child) : child);
  return made;
}

/**
 * @param {string} className
 * @param {() => void} action
 * @param {(Node | string)[]} children
 */
function button(className, action, ...children) {
  const made = element("button", className, ...children);
  made.addEventListener("click", action);
  return made;
}

const NUMBERS = new Intl.NumberFormat("en");

/**
 * @param {number} count
 * @param {string} noun
 */
function counted(count, noun) {
  return `${NUMBERS.format(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {number} seconds */
function duration(seconds) {
  if (seconds >= 1) return `${seconds.toFixed(1)} s`;
  if (seconds >= 0.1) return `${(seconds * 1e3).toFixed(0)} ms`;
  if (seconds >= 1e-3) return `${(seconds * 1e3).toFixed(1)} ms`;
  return `${(seconds * 1e6).toFixed(0)} µs`;
}

/** @param {string} format As in `--format`. */
function formatName(format) {
  return { cpc: "CPC", alethe: "Alethe", z3: "Z3", eunoia: "Eunoia", smmt: "MonoSAT" }[format] ?? format.toUpperCase();
}

/**
 * @param {Verdict} verdict
 * @param {string} title
 * @param {string[]} facts
 */
function showHeader(verdict, title, facts) {
  document.title = visible(`${title}: ${verdict}`);
  byId("verdict").append(element("span", `badge ${verdict}`, verdict));
  byId("title").append(element("span", "", title));
  byId("facts").append(element("span", "", facts.join(" · ")));
}

/** @param {CheckError} error */
function errorBox(error) {
  const box = element("div", "error", element("strong", "", error.message));
  const notes = element("dl", "");
  const add = (/** @type {string} */ label, /** @type {string} */ text) =>
    notes.append(element("dt", "", label), element("dd", "", element("pre", "", text)));
  if (error.location) {
    const { file, line, column } = error.location;
    add("at", `${file}:${line}:${column}${error.source ? `\n${error.source}` : ""}`);
  }
  for (const note of error.notes) add(note.label, note.text);
  box.append(notes);
  return box;
}

/**
 * Adds the first items to the parent, and a button for more.
 * @template T
 * @template {HTMLElement} Parent
 * @param {Parent} parent
 * @param {T[]} items
 * @param {(item: T, position: number) => Node} draw
 * @returns {Parent}
 */
function inPortions(parent, items, draw, start = 0) {
  const end = Math.min(items.length, Math.max(PORTION, 3 * start));
  for (let position = start; position < end; position++) parent.append(draw(items[position], position));
  if (end < items.length) {
    const showMore = () => {
      more.remove();
      inPortions(parent, items, draw, end);
    };
    const more = button("more", showMore, `${NUMBERS.format(items.length - end)} more…`);
    parent.append(more);
  }
  return parent;
}

/**
 * @param {{name: string, count: number}[]} tabs
 * @param {string} chosen
 * @param {(name: string) => void} choose
 */
function showTabs(tabs, chosen, choose) {
  const hadFocus = byId("tabs").contains(document.activeElement);
  byId("tabs").replaceChildren();
  for (const { name, count } of tabs) {
    const tab = button("", () => choose(name), name, element("small", "", NUMBERS.format(count)));
    tab.setAttribute("aria-pressed", String(name === chosen));
    byId("tabs").append(tab);
    if (hadFocus && name === chosen) tab.focus();
  }
}

/** A list of any length. Only the rows in sight are in the document. */
class RowList {
  /** @type {number[]} */
  items = [];
  /** @type {(item: number) => HTMLElement} */
  drawRow = () => element("div", "row");

  /** @param {HTMLElement} frame */
  constructor(frame) {
    this.frame = frame;
    this.rows = element("div", "rows");
    this.track = element("div", "", this.rows);
    frame.append(this.track);
    frame.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => this.draw()).observe(frame);
  }

  /**
   * @param {number[]} items
   * @param {(item: number) => HTMLElement} drawRow
   */
  show(items, drawRow) {
    this.items = items;
    this.drawRow = drawRow;
    this.track.style.height = `${Math.min(items.length * ROW_HEIGHT, TALLEST_LIST)}px`;
    this.frame.scrollTop = 0;
    this.draw();
  }

  /** The pixels of rows that pass for each pixel that is scrolled. */
  get pace() {
    const hidden = this.items.length * ROW_HEIGHT - this.frame.clientHeight;
    return Math.max(1, hidden / (TALLEST_LIST - this.frame.clientHeight));
  }

  draw() {
    const top = this.frame.scrollTop * this.pace;
    const first = Math.floor(top / ROW_HEIGHT);
    const inSight = this.items.slice(first, Math.ceil((top + this.frame.clientHeight) / ROW_HEIGHT));
    this.rows.style.transform = `translateY(${first * ROW_HEIGHT - top}px)`;
    this.rows.replaceChildren(...inSight.map((item) => this.drawRow(item)));
  }

  /**
   * Scrolls to the item, if the list has it and it is out of sight.
   * @param {number} item
   */
  reveal(item) {
    const offset = this.items.indexOf(item) * ROW_HEIGHT;
    const top = this.frame.scrollTop * this.pace;
    if (offset >= 0 && (offset < top || offset + ROW_HEIGHT > top + this.frame.clientHeight)) {
      this.frame.scrollTop = (offset - this.frame.clientHeight / 2) / this.pace;
    }
    this.draw();
  }

  /**
   * The item so many rows from this one, or the first if the list lacks this one.
   * @param {number} item
   * @param {number} rows
   * @returns {number | undefined}
   */
  neighbour(item, rows) {
    const position = this.items.indexOf(item);
    return this.items[position < 0 ? 0 : position + rows];
  }
}

/**
 * `/` goes to the search, and Enter there to its first result. Other keys go to `press`.
 * @param {() => void} search
 * @param {() => void} openFirst
 * @param {(key: string) => void} press
 */
function listen(search, openFirst, press) {
  const field = byId("search");
  field.addEventListener("input", search);
  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.target === field) {
      if (event.key === "Enter") openFirst();
      if (event.key === "Enter" || event.key === "Escape") field.blur();
    } else if (event.key === "/") {
      event.preventDefault();
      /** @type {HTMLInputElement} */ (field).select();
      field.focus();
    } else {
      press(event.key);
    }
  });
}

function searchField() {
  return /** @type {HTMLInputElement} */ (byId("search"));
}

/**
 * The position that the address has after its `#`, if that is below the limit.
 * @param {number} limit
 */
function positionInAddress(limit) {
  const position = /^#\d+$/.test(location.hash) ? Number(location.hash.slice(1)) : limit;
  return position < limit ? position : undefined;
}
