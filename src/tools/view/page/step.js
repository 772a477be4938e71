// The data of a proof, and the part of the page that shows one step.

/**
 * @typedef {keyof typeof STATUSES} Status
 * @typedef {{location: string, comment: string, text: string}} Declaration
 *
 * @typedef {object} Step
 * @property {string} [name]
 * @property {number} rule A position in `rules`.
 * @property {number} line
 * @property {number} column
 * @property {Status} status
 * @property {number[]} premises Positions in `steps`.
 * @property {Term[]} [args]
 * @property {Term} [formula]
 * @property {number} ns The time of its check.
 * @property {boolean} core Whether the conclusion rests on it.
 *
 * @typedef {object} Proof `ProofData` in page.rs says the same.
 * @property {string} file
 * @property {string | null} problem
 * @property {string} format
 * @property {Verdict} verdict
 * @property {number} seconds
 * @property {string[]} notes
 * @property {{step: number | null, error: CheckError}[]} failures
 * @property {number | null} conclusion
 * @property {Step[]} steps
 * @property {TermData} terms
 * @property {{name: string, forms: Declaration[]}[]} rules
 * @property {Record<string, Declaration>} programs
 */

const STATUSES = {
  assumption: { mark: "•", word: "assumption" },
  hypothesis: { mark: "◦", word: "local assumption" },
  holds: { mark: "✓", word: "holds" },
  fails: { mark: "✗", word: "fails" },
  hole: { mark: "?", word: "hole" },
  filled: { mark: "✓", word: "hole, proved by the oracle" },
  unused: { mark: "–", word: "lemma that is not needed, and not proved" },
  unchecked: { mark: "–", word: "not checked" },
};

/** In pixels, as in style.css: the margins and the label beside a formula, and one of its characters. */
const BESIDE_FORMULA = 215;
const CHARACTER = 7.85;

/** @type {Proof} */
const proof = pageData();
const terms = new Terms(proof.terms);

/**
 * A step without a name goes by its place.
 * @param {Step} step
 */
function stepName(step) {
  return step.name ?? `${step.line}:${step.column}`;
}

/** @param {Step} step */
function ruleName(step) {
  return proof.rules[step.rule].name;
}

/** @param {Step} step */
function isAssumed(step) {
  return step.status === "assumption" || step.status === "hypothesis";
}

/**
 * What the step does with its formula. That of a failed `:proves` in RESOLUTE is not the claim, but what was derived.
 * @param {Step} step
 */
function verb(step) {
  if (isAssumed(step)) return "assumes";
  if (step.status === "holds" || step.status === "filled") return "concludes";
  return step.status === "fails" && proof.format === "resolute" ? "clause" : "claims";
}

/** @param {Step} step */
function statusMark(step) {
  const mark = element("span", `mark ${step.status}`, STATUSES[step.status].mark);
  mark.title = STATUSES[step.status].word;
  return mark;
}

/**
 * @param {number} position
 * @param {string} className
 * @param {(Node | string)[]} children
 */
function linkTo(position, className, ...children) {
  const link = element("a", className, ...children);
  link.href = `#${position}`;
  return link;
}

/**
 * The positions of the steps that have this one as a premise.
 * @param {number} position
 */
function usesOf(position) {
  const uses = [];
  for (let later = position + 1; later < proof.steps.length; later++) {
    if (proof.steps[later].premises.includes(position)) uses.push(later);
  }
  return uses;
}

/**
 * @param {number} position
 * @param {Hits[]} hits What to mark in the formulas.
 */
function showStep(position, hits) {
  const step = proof.steps[position];
  const width = Math.max(30, Math.floor(((byId("step").parentElement?.clientWidth ?? 0) - BESIDE_FORMULA) / CHARACTER));
  const drawTerm = (/** @type {Term} */ term, isSigned = false) =>
    new Formula(terms, term, { hits, width, isSigned }).element;
  const drawFormula = (/** @type {Step} */ own) =>
    own.formula === undefined
      ? element("span", "faint", "not stated, and not derived")
      : drawTerm(own.formula, proof.format === "resolute");

  const parts = heading(position);
  if (step.premises.length > 0) {
    const drawPremise = (/** @type {number} */ cited) => {
      const premise = proof.steps[cited];
      const link = linkTo(cited, "", stepName(premise));
      const label = element("div", "cited", statusMark(premise), link, element("small", "", ruleName(premise)));
      return element("div", "line", label, drawFormula(premise));
    };
    parts.push(element("h2", "", "Premises"), inPortions(element("div", "premises"), step.premises, drawPremise));
  }
  const conclusion = element("div", "line conclusion", element("div", "faint", verb(step)), drawFormula(step));
  conclusion.classList.toggle("concluded", step.premises.length > 0);
  if (step.premises.length === 0) parts.push(element("h2", "", "Formula"));
  parts.push(conclusion);
  if (step.args) {
    const drawArgument = (/** @type {Term} */ term, /** @type {number} */ index) =>
      element("div", "line", element("div", "faint", String(index + 1)), drawTerm(term));
    parts.push(element("h2", "", "Arguments"), inPortions(element("div", "arguments"), step.args, drawArgument));
  }
  const uses = usesOf(position);
  if (uses.length > 0) {
    const drawUse = (/** @type {number} */ use) => {
      const user = proof.steps[use];
      return linkTo(use, "", statusMark(user), stepName(user), element("span", "faint", ` ${ruleName(user)}`));
    };
    parts.push(element("h2", "", "Used by"), inPortions(element("div", "links"), uses, drawUse));
  }
  const { forms } = proof.rules[step.rule];
  if (forms.length > 0) parts.push(element("h2", "", "Rule"), ...forms.map(drawDeclaration));
  byId("step").replaceChildren(...parts);
}

/**
 * @param {number} position
 * @returns {HTMLElement[]} The step's name, what is known of it, and its errors.
 */
function heading(position) {
  const step = proof.steps[position];
  const badge = element("span", `badge ${step.status}`, STATUSES[step.status].word);
  const title = element("h1", "", element("span", "", stepName(step)), element("span", "faint", ruleName(step)), badge);
  const facts = [`line ${step.line}, column ${step.column}`];
  facts.push(position === proof.conclusion ? "the conclusion" : step.core ? "in the core" : "outside the core");
  if (step.ns > 0) facts.push(duration(step.ns / 1e9));
  const errors = proof.failures.filter((failure) => failure.step === position).map(({ error }) => errorBox(error));
  return [title, element("p", "faint", facts.join(" · ")), ...errors];
}

/**
 * A rule or a program. A click on the name of a program that it calls shows that one below.
 * @param {Declaration} declaration
 * @returns {HTMLElement}
 */
function drawDeclaration({ location, comment, text }) {
  const drawn = element("div", "declaration");
  if (comment) drawn.append(element("p", "", comment));
  if (!text) return drawn;
  const source = element("pre", "block", element("span", "faint", `; ${location}\n`));
  drawn.append(source);
  /** @type {Map<string, HTMLElement>} */
  const called = new Map();
  const toggle = (/** @type {string} */ name) => {
    called.get(name)?.remove();
    if (called.delete(name)) return;
    const program = drawDeclaration(proof.programs[name]);
    called.set(name, program);
    source.after(program);
    program.scrollIntoView({ block: "nearest" });
  };
  for (const token of text.replaceAll("\r\n", "\n").split(/([\s()]+)/)) {
    const isCall = Object.hasOwn(proof.programs, token) && proof.programs[token].location !== location;
    source.append(isCall ? button("", () => toggle(token), token) : visible(token));
  }
  return drawn;
}
