// The page of a proof: the list on its left, the search, and which step is shown.

/** A search for the steps of one rule starts so. */
const BY_RULE = "rule:";
/** The notes that are not folded away. */
const SHOWN_NOTES = 2;
/** The characters of a name that the list has room for. */
const LONGEST_NAME = 14;

const list = new RowList(byId("list"));
const everyStep = proof.steps.map((_, position) => position);

/** @param {(step: Step) => boolean} test */
function stepsThat(test) {
  return everyStep.filter((position) => test(proof.steps[position]));
}

const assumptions = stepsThat((step) => step.status === "assumption");
const coreAssumptions = assumptions.filter((position) => proof.steps[position].core);
const ruleTotals = proof.rules.map(() => ({ steps: 0, ns: 0 }));
for (const step of proof.steps.filter((own) => !isAssumed(own))) {
  ruleTotals[step.rule].steps++;
  ruleTotals[step.rule].ns += step.ns;
}

/** @type {Record<string, number[]>} The positions that each tab lists: of rules in the last, and else of steps. */
const tabs = {
  All: everyStep,
  Failures: stepsThat((step) => step.status === "fails"),
  Holes: stepsThat((step) => step.status === "hole"),
  Core: coreAssumptions.concat(stepsThat((step) => step.core && step.status !== "assumption")),
  Rules: [...ruleTotals.keys()].filter((rule) => ruleTotals[rule].steps > 0),
};
tabs.Rules.sort((a, b) => ruleTotals[b].ns - ruleTotals[a].ns);

let chosenTab = "All";
/** The position of the step that is shown, or -1 if the proof has none. */
let chosenStep = -1;
/** @type {Hits[]} One for each part of the search. */
let hits = [];

/** @param {number} position */
function drawStepRow(position) {
  const step = proof.steps[position];
  const formula = step.formula === undefined ? "" : terms.start(step.formula, 80).replaceAll("\n", " ");
  const row = linkTo(position, step.core ? "row" : "row outside", statusMark(step));
  row.append(element("span", "name", stepName(step)), element("span", "rule", ruleName(step)));
  row.append(element("span", "rest", formula));
  if (searchField().value.startsWith(BY_RULE)) row.append(element("span", "number", duration(step.ns / 1e9)));
  row.title = visible(`${stepName(step)}: ${ruleName(step)}`);
  row.setAttribute("aria-current", String(position === chosenStep));
  return row;
}

/** @param {number} rule */
function drawRuleRow(rule) {
  const { steps, ns } = ruleTotals[rule];
  const share = element("span", "");
  share.style.width = `${(100 * ns) / Math.max(1, ruleTotals[tabs.Rules[0]].ns)}%`;
  const row = button("row", () => listRule(rule), element("span", "rest", proof.rules[rule].name));
  row.append(element("span", "number", NUMBERS.format(steps)), element("span", "number", duration(ns / 1e9)));
  row.append(element("span", "bar", share));
  return row;
}

/** @param {number} rule */
function listRule(rule) {
  searchField().value = BY_RULE + proof.rules[rule].name;
  chosenTab = "All";
  showList();
  goTo(list.items[0]);
}

/**
 * Those of the steps that the search finds, and in which order. Each of its parts must be in a step's name, rule,
 * formula or arguments.
 * @param {number[]} positions
 * @param {string} query
 */
function find(positions, query) {
  if (query.startsWith(BY_RULE)) {
    const name = query.slice(BY_RULE.length).trim();
    const found = positions.filter((position) => ruleName(proof.steps[position]) === name);
    return found.sort((a, b) => proof.steps[b].ns - proof.steps[a].ns);
  }
  let found = positions;
  for (const pattern of parsePatterns(query)) {
    const own = Hits.of(terms, pattern);
    hits.push(own);
    found = found.filter((position) => {
      const step = proof.steps[position];
      if (step.formula !== undefined && own.within(step.formula)) return true;
      if (step.args?.some((argument) => own.within(argument))) return true;
      return typeof pattern === "string" && (stepName(step).includes(pattern) || ruleName(step).includes(pattern));
    });
  }
  if (query === "") return found;
  const named = positions.filter((position) => stepName(proof.steps[position]) === query);
  return named.concat(found.filter((position) => stepName(proof.steps[position]) !== query));
}

/** @param {string} tab */
function describe(tab) {
  const count = tabs[tab].length;
  switch (tab) {
    case "Failures":
      return count === 0 ? "No step fails." : "In the order of the proof. A later one may be a consequence.";
    case "Holes":
      return count === 0 ? "The proof has no hole." : "These steps were taken on trust.";
    case "Core":
      return `The conclusion rests on ${coreAssumptions.length} of ${counted(assumptions.length, "assumption")}.`;
    case "Rules":
      return "The steps of each rule, and the time of their checks.";
    default:
      return tabs.Core.length < count ? "Pale steps are outside the core." : "In the order of the proof.";
  }
}

function showList() {
  const query = searchField().value.trim();
  const whole = tabs[chosenTab];
  hits = [];
  if (chosenTab === "Rules") {
    const name = query.replace(BY_RULE, "");
    list.show(whole.filter((rule) => proof.rules[rule].name.includes(name)), drawRuleRow);
  } else {
    list.show(find(whole, query), drawStepRow);
    if (query === "") list.reveal(chosenStep);
  }
  const order = query.startsWith(BY_RULE) ? ", slowest first" : "";
  const found = `Found ${NUMBERS.format(list.items.length)} of ${NUMBERS.format(whole.length)}${order}.`;
  byId("summary").textContent = query === "" ? describe(chosenTab) : found;
  showTabs(Object.entries(tabs).map(([name, own]) => ({ name, count: own.length })), chosenTab, chooseTab);
}

/** @param {string} tab */
function chooseTab(tab) {
  if (searchField().value.startsWith(BY_RULE)) searchField().value = "";
  chosenTab = tab;
  showList();
}

/**
 * Steps are in the address, so that the browser's Back retraces a walk.
 * @param {number | undefined} position
 */
function goTo(position) {
  if (position !== undefined) location.hash = String(position);
}

function showChosenStep() {
  const failure = proof.failures.find(({ step }) => step !== null);
  chosenStep = positionInAddress(proof.steps.length) ?? failure?.step ?? proof.conclusion ?? -1;
  if (chosenStep < 0) return byId("step").replaceChildren(element("p", "faint", "No step could be read."));
  showStep(chosenStep, hits);
  byId("step").parentElement?.scrollTo(0, 0);
  if (chosenTab !== "Rules") list.reveal(chosenStep);
}

/** @param {string} key */
function press(key) {
  if (chosenStep < 0) return;
  if (/^[1-9]$/.test(key)) goTo(proof.steps[chosenStep].premises[Number(key) - 1]);
  if (key === "u") goTo(usesOf(chosenStep)[0]);
  if ((key === "j" || key === "k") && chosenTab !== "Rules") goTo(list.neighbour(chosenStep, key === "j" ? 1 : -1));
}

function search() {
  showList();
  if (chosenStep >= 0) showStep(chosenStep, hits);
}

function openFirstResult() {
  if (chosenTab !== "Rules") goTo(list.items[0]);
  else if (list.items.length > 0) listRule(list.items[0]);
}

/**
 * What is about the whole proof: the notes, and the errors that are in no step. Such an error is folded away unless it
 * is the first, since it then tends to be a consequence.
 */
function showRemarks() {
  const remarks = byId("remarks");
  const drawNote = (/** @type {string} */ note) => element("p", "faint", `Note: ${note}`);
  const folded = (/** @type {string} */ summary) => element("details", "", element("summary", "", summary));
  const [first, ...later] = proof.failures;
  if (first?.step === null) remarks.append(errorBox(first.error));
  remarks.append(...proof.notes.slice(0, SHOWN_NOTES).map(drawNote));
  const notes = proof.notes.slice(SHOWN_NOTES);
  if (notes.length > 0) remarks.append(inPortions(folded(counted(notes.length, "more note")), notes, drawNote));
  const errors = later.filter(({ step }) => step === null).map(({ error }) => error);
  if (errors.length > 0) {
    remarks.append(inPortions(folded(`${counted(errors.length, "later error")} outside every step`), errors, errorBox));
  }
}

const longestName = proof.steps.reduce((longest, step) => Math.max(longest, stepName(step).length), 0);
byId("list").style.setProperty("--name", `${Math.min(longestName, LONGEST_NAME) + 1}ch`);
const stepCount = ruleTotals.reduce((sum, totals) => sum + totals.steps, 0);
showHeader(proof.verdict, proof.file, [
  proof.problem === null ? "without a problem" : `against ${proof.problem}`,
  formatName(proof.format),
  counted(stepCount, "step"),
  duration(proof.seconds),
]);
byId("conclusion").hidden = proof.conclusion === null;
byId("conclusion").setAttribute("href", `#${proof.conclusion}`);
showRemarks();
showList();
showChosenStep();
window.addEventListener("hashchange", showChosenStep);
listen(search, openFirstResult, press);
