// The page of a batch: its proofs on the left, and on the right one of them and the totals.

/**
 * @typedef {object} BatchRecord A line of a batch's report.
 * @property {string} proof
 * @property {string | null} problem
 * @property {Verdict} verdict
 * @property {{query: number, verdict: Verdict}[]} [queries]
 * @property {string | null} format
 * @property {number} steps
 * @property {Record<string, number>} holes By rule.
 * @property {CheckError | null} error
 * @property {number} seconds
 * @property {string[]} [trusted]
 */

/** @type {Verdict[]} The worst first. */
const VERDICTS = ["invalid", "undecided", "incomplete", "valid"];
const MARKS = { invalid: "✗", undecided: "–", incomplete: "?", valid: "✓" };
/** The formats that `kanon view` shows. */
const VIEWED = ["cpc", "alethe", "resolute", "z3", "eunoia"];

/** @type {BatchRecord[]} In the order of their paths. */
const records = pageData();
const list = new RowList(byId("list"));
const order = /** @type {HTMLSelectElement} */ (byId("order"));

/** @param {number[]} numbers */
function sum(numbers) {
  return numbers.reduce((total, number) => total + number, 0);
}

const holeCounts = records.map((record) => sum(Object.values(record.holes)));

/** What a search looks through, for each record. */
const haystacks = records.map(({ proof, problem, format, holes, error, trusted }) => {
  const texts = [proof, problem, format, Object.keys(holes), error?.message, error?.rule, trusted];
  return texts.flat().join("\n").toLowerCase();
});

/** @type {Record<string, (position: number) => number>} For each order, the key to sort by. */
const KEYS = {
  verdict: (position) => VERDICTS.indexOf(records[position].verdict),
  path: (position) => position,
  time: (position) => -records[position].seconds,
  steps: (position) => -records[position].steps,
  holes: (position) => -holeCounts[position],
};

/** @type {Record<string, number[]>} */
const tabs = { all: [...records.keys()] };
for (const verdict of VERDICTS) tabs[verdict] = tabs.all.filter((position) => records[position].verdict === verdict);
const worst = VERDICTS.find((verdict) => tabs[verdict].length > 0) ?? "valid";

let chosenTab = "all";
/** The position of the record that is shown, or -1. */
let chosen = -1;

/** @param {number} position */
function drawRow(position) {
  const { proof, verdict, steps, seconds } = records[position];
  const mark = element("span", `mark ${verdict}`, MARKS[verdict]);
  mark.title = verdict;
  const row = element("a", "row", mark, element("span", "rest", proof.replaceAll("\n", "\\n")));
  const count = order.value === "holes" ? holeCounts[position] : steps;
  row.append(element("span", "number faint", NUMBERS.format(count)), element("span", "number", duration(seconds)));
  row.href = `#${position}`;
  row.title = visible(proof);
  row.setAttribute("aria-current", String(position === chosen));
  return row;
}

function showList() {
  const words = searchField().value.toLowerCase().split(/\s+/);
  const found = tabs[chosenTab].filter((position) => words.every((word) => haystacks[position].includes(word)));
  const key = KEYS[order.value];
  list.show(found.sort((a, b) => key(a) - key(b)), drawRow);
  const shown = `${NUMBERS.format(found.length)} of ${counted(records.length, "proof")}`;
  byId("summary").textContent = `${shown}, each with its ${order.value === "holes" ? "holes" : "steps"} and its time.`;
  showTabs(Object.entries(tabs).map(([name, own]) => ({ name, count: own.length })), chosenTab, chooseTab);
}

/** @param {string} tab */
function chooseTab(tab) {
  chosenTab = tab;
  showList();
}

/**
 * A path as one word of a shell's command.
 * @param {string} path
 */
function shellWord(path) {
  const word = path.startsWith("-") ? `./${path}` : path;
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/**
 * A heading and a table, or nothing if there are no rows.
 * @param {string} title
 * @param {string[]} columns
 * @param {(string | Node)[][]} rows
 * @returns {HTMLElement[]}
 */
function table(title, columns, rows) {
  if (rows.length === 0) return [];
  const head = element("tr", "", ...columns.map((column) => element("th", "", column)));
  const drawCells = (/** @type {(string | Node)[]} */ cells) =>
    element("tr", "", ...cells.map((cell) => element("td", "", cell)));
  return [element("h2", "", title), inPortions(element("table", "", head), rows, drawCells)];
}

/** @param {Verdict} verdict */
function badge(verdict) {
  return element("span", `badge ${verdict}`, verdict);
}

function showChosenRecord() {
  chosen = positionInAddress(records.length) ?? (worst === "valid" ? -1 : tabs[worst][0]);
  list.reveal(chosen);
  if (chosen < 0) return byId("record").replaceChildren();
  const { proof, problem, verdict, queries, format, steps, holes, error, seconds, trusted } = records[chosen];
  const facts = [problem === null ? "without a problem" : `against ${problem}`];
  if (format !== null) facts.push(formatName(format));
  facts.push(counted(steps, "step"), duration(seconds));
  /** @type {HTMLElement[]} */
  const parts = [element("h1", "", element("span", "", proof), badge(verdict))];
  parts.push(element("p", "faint", facts.join(" · ")));
  if (error) parts.push(errorBox(error));
  const queryRows = (queries ?? []).map((own) => [String(own.query), badge(own.verdict)]);
  const holeRows = Object.entries(holes).map(([rule, count]) => [NUMBERS.format(count), rule]);
  parts.push(...table("Queries", ["query", "verdict"], queryRows));
  parts.push(...table("Holes", ["holes", "rule"], holeRows));
  if (trusted?.length) parts.push(element("h2", "", "Taken on trust"));
  for (const note of trusted ?? []) parts.push(element("p", "", note));
  if (VIEWED.includes(format ?? "")) {
    const files = (problem === null ? [proof] : [proof, problem]).map(shellWord).join(" ");
    const query = queries?.find((own) => own.verdict === verdict);
    const command = `kanon view ${files}${query ? ` --query ${query.query}` : ""} -o page.html`;
    parts.push(element("h2", "", "To walk through it"), element("pre", "block", command));
  }
  byId("record").replaceChildren(...parts);
  byId("record").parentElement?.scrollTo(0, 0);
}

/**
 * For each text, the proofs that have it and the sum of their amounts: the largest first, each with a link to a search.
 * @param {(record: BatchRecord) => [string, number][]} amounts
 */
function tally(amounts) {
  /** @type {Map<string, {amount: number, proofs: number}>} */
  const totals = new Map();
  for (const [text, amount] of records.flatMap(amounts)) {
    const earlier = totals.get(text) ?? { amount: 0, proofs: 0 };
    totals.set(text, { amount: earlier.amount + amount, proofs: earlier.proofs + 1 });
  }
  const sorted = [...totals].sort(([, a], [, b]) => b.amount - a.amount);
  return sorted.map(([text, { amount, proofs }]) => {
    const search = () => {
      searchField().value = text;
      chooseTab("all");
    };
    return { amount: NUMBERS.format(amount), proofs: NUMBERS.format(proofs), link: button("", search, text) };
  });
}

function showTotals() {
  const verdicts = VERDICTS.filter((verdict) => tabs[verdict].length > 0).map((verdict) => {
    const seconds = sum(tabs[verdict].map((position) => records[position].seconds));
    return [NUMBERS.format(tabs[verdict].length), duration(seconds), badge(verdict)];
  });
  const failures = tally(({ error }) => (error?.rule ? [[error.rule, 1]] : []));
  const holes = tally((record) => Object.entries(record.holes));
  const notes = tally(({ trusted }) => [...new Set(trusted)].map((note) => [note, 1]));
  byId("totals").append(
    element("h1", "", "Totals"),
    ...table("Verdicts", ["proofs", "time", "verdict"], verdicts),
    ...table("Failures by rule", ["proofs", "rule"], failures.map((row) => [row.proofs, row.link])),
    ...table("Holes by rule", ["holes", "proofs", "rule"], holes.map((row) => [row.amount, row.proofs, row.link])),
    ...table("Taken on trust", ["proofs", "what"], notes.map((row) => [row.proofs, row.link])),
  );
}

/** @param {number | undefined} position */
function goTo(position) {
  if (position !== undefined) location.hash = String(position);
}

/** @param {string} key */
function press(key) {
  if (key === "j" || key === "k") goTo(list.neighbour(chosen, key === "j" ? 1 : -1));
}

showHeader(worst, `A batch of ${counted(records.length, "proof")}`, [
  counted(sum(records.map((record) => record.steps)), "step"),
  duration(sum(records.map((record) => record.seconds))),
]);
showTotals();
showList();
showChosenRecord();
window.addEventListener("hashchange", showChosenRecord);
order.addEventListener("change", showList);
listen(showList, () => goTo(list.items[0]), press);
