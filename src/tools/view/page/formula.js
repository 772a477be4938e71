// One formula on the page. It shows as much as is easy to read, and a click unfolds or folds a part.

/**
 * @typedef {object} Part One occurrence of a term in a formula.
 * @property {Term} term
 * @property {boolean} isOpen
 * @property {Part[]} items Those of an open list that are shown.
 * @property {Term} rest The list of those that are not.
 */

/** About the characters that are shown at first, and that one click adds. */
const ROOM = 400;
/** A list with less room than this is folded, unless it fits. */
const LEAST_ROOM = 32;

class Formula {
  /**
   * @param {Terms} terms
   * @param {Term} term
   * @param {{hits: Hits[], width: number, isSigned: boolean}} style In a signed clause, a sign precedes each atom.
   */
  constructor(terms, term, style) {
    this.terms = terms;
    this.style = style;
    this.root = this.part(term, ROOM);
    this.element = element("pre", "formula");
    /** @type {Map<Part, HTMLElement>} What to click to fold or unfold each part. */
    this.handles = new Map();
    this.draw();
  }

  /**
   * @param {Term} term
   * @param {number} room
   * @returns {Part}
   */
  part(term, room) {
    /** @type {Part} */
    const part = { term, isOpen: false, items: [], rest: term };
    if (term <= 0) {
      part.isOpen = this.terms.length(term) <= ROOM;
    } else if (this.terms.length(term) <= Math.max(room, LEAST_ROOM / 2) || room >= LEAST_ROOM) {
      this.unfold(part, room);
    }
    return part;
  }

  /**
   * Shows the next items. The short ones take the room that they need, and the others share what is left.
   * @param {Part} part
   * @param {number} room
   */
  unfold(part, room) {
    part.isOpen = true;
    const added = [];
    while (part.rest > 0 && added.length < Math.max(PORTION, part.items.length)) {
      added.push(this.terms.first(part.rest));
      part.rest = this.terms.rest(part.rest);
    }
    const lengths = added.map((term) => this.terms.length(term)).sort((a, b) => a - b);
    let left = room - 2;
    let long = lengths.length;
    for (const length of lengths) {
      if (length > left / long) break;
      left -= length;
      long--;
    }
    // Each level costs room, so that a deep term ends soon. Each item of the formula itself gets about a line.
    let share = long === 0 ? room : (0.8 * left) / long;
    if (room === ROOM) share = Math.max(share, 2 * LEAST_ROOM);
    for (const term of added) part.items.push(this.part(term, Math.min(share, ROOM - 1)));
  }

  /**
   * @param {Part} part
   * @param {boolean} isOpen
   */
  toggle(part, isOpen) {
    if (isOpen) {
      this.unfold(part, ROOM);
    } else {
      Object.assign(part, { isOpen, items: [], rest: part.term });
    }
    this.draw();
    this.handles.get(part)?.focus({ preventScroll: true });
  }

  draw() {
    this.handles.clear();
    this.element.replaceChildren(this.drawPart(this.root, 0));
  }

  /**
   * What stands for a part that is folded.
   * @param {Term} term
   */
  stub(term) {
    if (term < 0) return `${this.terms.start(term, LEAST_ROOM)}…`;
    const head = this.terms.first(term);
    return head < 0 ? `(${this.terms.start(head, LEAST_ROOM)} …)` : "(…)";
  }

  /**
   * The characters of a part on one line.
   * @param {Part} part
   * @returns {number}
   */
  width(part) {
    if (!part.isOpen) return this.stub(part.term).length + (this.terms.names[part.term]?.length ?? 0);
    if (part.term <= 0) return this.terms.length(part.term);
    return part.items.reduce((sum, item) => sum + this.width(item) + 1, 1);
  }

  /**
   * @param {Part} part
   * @param {number} column Where it starts.
   * @returns {HTMLElement}
   */
  drawPart(part, column) {
    const { term, isOpen } = part;
    let drawn;
    if (!isOpen) {
      const name = element("small", "", this.terms.names[term] ?? "");
      drawn = button("folded", () => this.toggle(part, true), this.stub(term), name);
      drawn.title = visible(`Unfold ${this.terms.start(term, ROOM / 2)}`);
      this.handles.set(part, drawn);
    } else if (term <= 0) {
      drawn = element("span", "", term === 0 ? "()" : this.terms.text(term));
    } else {
      drawn = this.drawList(part, column);
    }
    if (this.style.hits.some((hits) => (isOpen ? hits.at(term) : hits.within(term)))) drawn.classList.add("hit");
    return drawn;
  }

  /**
   * Whether an item stays on the line of the one before: two small ones, a keyword's value, a binder's variables.
   * @param {Part[]} items
   * @param {number} position
   */
  goesWithPrevious(items, position) {
    const isSmall = (/** @type {Part} */ item) => item.term <= 0 || !item.isOpen;
    const item = items[position];
    const previous = items[position - 1];
    if (isSmall(previous) && isSmall(item)) return true;
    if (previous.term >= 0) return false;
    return this.terms.text(previous.term).startsWith(":") || (position === 1 && this.terms.first(item.term) > 0);
  }

  /**
   * A list that is too wide has its items on lines of their own.
   * @param {Part} part
   * @param {number} column
   */
  drawList(part, column) {
    const handle = element("span", "paren", "(");
    handle.title = visible(`Fold ${this.terms.names[part.term] ?? "this term"}`);
    handle.addEventListener("click", () => this.toggle(part, false));
    const drawn = element("span", "", handle);

    const isSigned = this.style.isSigned && part === this.root;
    const isTall = column + this.width(part) > this.style.width;
    const indent = Math.min(column + (isSigned ? 1 : 2), this.style.width / 2);
    let cursor = column + 1;
    part.items.forEach((item, position) => {
      const width = this.width(item);
      if (position > 0) {
        const fits = cursor + width < this.style.width;
        const sharesLine = isSigned ? position % 2 === 1 : fits && this.goesWithPrevious(part.items, position);
        const breaks = isTall && !sharesLine;
        drawn.append(breaks ? `\n${" ".repeat(indent)}` : " ");
        cursor = breaks ? indent : cursor + 1;
      }
      drawn.append(this.drawPart(item, cursor));
      cursor += width;
    });
    if (part.rest > 0) {
      const count = this.terms.count(part.rest) / (isSigned ? 2 : 1);
      const more = button("folded", () => this.toggle(part, true), `${NUMBERS.format(Math.ceil(count))} more…`);
      more.classList.toggle("hit", this.style.hits.some((hits) => hits.within(part.rest)));
      drawn.append(isTall ? `\n${" ".repeat(indent)}` : " ", more);
    }
    drawn.append(element("span", "faint", ")"));
    return drawn;
  }
}
