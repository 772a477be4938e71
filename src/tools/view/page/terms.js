// The graph of terms, as terms.rs writes it, and searches in it. No function here walks a term as a tree to its end.

/**
 * @typedef {number} Term 0 is the empty list, -n the n-th atom and n the n-th cell, both counted from 1.
 * @typedef {{atoms: string[], firsts: Term[], gaps: number[], names: Record<Term, string>}} TermData
 * @typedef {string | Pattern[]} Pattern An S-expression in which `_` is any term, and `...` any rest of a list.
 */

class Terms {
  /** @param {TermData} data */
  constructor({ atoms, firsts, gaps, names }) {
    this.atoms = atoms;
    this.firsts = firsts;
    this.gaps = gaps;
    this.names = names;
    /** Of each list, the characters of its text. Sharing can make that infinite. */
    this.lengths = new Float64Array(firsts.length + 1);
    this.lengths[0] = 2;
    for (let cell = 1; cell <= firsts.length; cell++) {
      const rest = this.rest(cell);
      this.lengths[cell] = this.length(this.first(cell)) + this.lengths[rest] + (rest === 0 ? 0 : 1);
    }
  }

  /** @param {Term} atom */
  text(atom) {
    return this.atoms[-atom - 1];
  }

  /** @param {Term} list */
  first(list) {
    return this.firsts[list - 1];
  }

  /** @param {Term} list */
  rest(list) {
    return list - this.gaps[list - 1];
  }

  /** @param {Term} term */
  length(term) {
    return term < 0 ? this.text(term).length : this.lengths[term];
  }

  /** @param {Term} list */
  count(list) {
    let count = 0;
    for (let cell = list; cell > 0; cell = this.rest(cell)) count++;
    return count;
  }

  /**
   * The start of the text: at least so many characters, if it has them.
   * @param {Term} term
   * @param {number} room
   * @returns {string}
   */
  start(term, room) {
    if (term < 0) return this.text(term).slice(0, room);
    let text = "(";
    for (let cell = term; cell > 0; cell = this.rest(cell)) {
      if (cell !== term) text += " ";
      if (text.length >= room) return text;
      text += this.start(this.first(cell), room - text.length);
    }
    return text.length >= room ? text : `${text})`;
  }

  /**
   * @param {Term} term
   * @param {Pattern} pattern
   * @returns {boolean}
   */
  fits(term, pattern) {
    if (typeof pattern === "string") return pattern === "_" || (term < 0 && this.text(term) === pattern);
    let cell = term;
    for (const item of pattern) {
      if (item === "...") return cell >= 0;
      if (cell <= 0 || !this.fits(this.first(cell), item)) return false;
      cell = this.rest(cell);
    }
    return cell === 0;
  }
}

/** The terms that pass a test, and those that have such a subterm. It takes one pass over the graph. */
class Hits {
  /**
   * @param {Terms} terms
   * @param {(term: Term) => boolean} test
   */
  constructor(terms, test) {
    this.zero = terms.atoms.length;
    /** From the last atom to the last cell: 1 if the term passes, plus 2 if it has an item that is or has a hit. */
    this.flags = new Uint8Array(terms.atoms.length + terms.firsts.length + 1);
    for (let term = -terms.atoms.length; term <= terms.firsts.length; term++) {
      const isInside = term > 0 && (this.within(terms.first(term)) || this.flags[this.zero + terms.rest(term)] >= 2);
      this.flags[this.zero + term] = Number(test(term)) + (isInside ? 2 : 0);
    }
  }

  /** @param {Term} term */
  at(term) {
    return this.flags[this.zero + term] % 2 === 1;
  }

  /** @param {Term} term */
  within(term) {
    return this.flags[this.zero + term] > 0;
  }

  /**
   * A word finds the symbol or the shared term of that name. If there is none, it finds the symbols that contain it.
   * @param {Terms} terms
   * @param {Pattern} pattern
   */
  static of(terms, pattern) {
    if (typeof pattern !== "string") return new Hits(terms, (term) => terms.fits(term, pattern));
    const atom = terms.atoms.indexOf(pattern);
    if (atom >= 0) return new Hits(terms, (term) => term === -atom - 1);
    if (Object.values(terms.names).includes(pattern)) return new Hits(terms, (term) => terms.names[term] === pattern);
    return new Hits(terms, (term) => term < 0 && terms.text(term).includes(pattern));
  }
}

/**
 * The words and S-expressions of a search. A list that is not closed yet may go on in any way.
 * @param {string} query
 * @returns {Pattern[]}
 */
function parsePatterns(query) {
  /** @type {Pattern[][]} */
  const unclosed = [[]];
  for (const token of query.match(/[()]|\|[^|]*\||"(?:[^"]|"")*"|[^\s()]+/g) ?? []) {
    if (token === "(") {
      /** @type {Pattern[]} */
      const inner = [];
      unclosed[unclosed.length - 1].push(inner);
      unclosed.push(inner);
    } else if (token !== ")") {
      unclosed[unclosed.length - 1].push(token);
    } else if (unclosed.length > 1) {
      unclosed.pop();
    }
  }
  for (const inner of unclosed.slice(1)) inner.push("...");
  return unclosed[0];
}
