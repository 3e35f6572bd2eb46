// The totals and the list. Only the part of the list that is on show is made into elements.
"use strict";
/* global VERDICTS, readData, mainFinding, make, byId, numeral, counted, sizeInWords, sentence */
/* global drawPicture, drawDetails */

const PART_SIZE = 100;
const THUMBNAIL_SIDE = 64;
const VERDICT_RANKS = new Map(VERDICTS.map(([verdict], rank) => [verdict, rank]));

/**
 * The value by which each column is sorted.
 * @type {Record<string, (entry: Entry) => string | number>}
 */
const SORT_KEYS = {
  name: (entry) => entry.report.file,
  verdict: (entry) => VERDICT_RANKS.get(entry.report.verdict) || 0,
  rule: (entry) => (mainFinding(entry) || { rule: "~" }).rule,
  pixels: (entry) => (entry.report.width || 0) * (entry.report.height || 0),
  bytes: (entry) => entry.bytes || 0,
};

/**
 * @template Key
 * @param {Entry[]} entries
 * @param {(entry: Entry) => Iterable<Key>} keysOf
 * @returns {Map<Key, number>} How many entries have each key.
 */
function countBy(entries, keysOf) {
  /** @type {Map<Key, number>} */
  const counts = new Map();
  for (const entry of entries)
    for (const key of keysOf(entry)) counts.set(key, (counts.get(key) || 0) + 1);
  return counts;
}

/**
 * A search ignores case, and the way in which an accent is encoded, in which macOS differs.
 * @param {string} text
 * @returns {string}
 */
function searchForm(text) {
  return text.normalize("NFC").toLowerCase();
}

/**
 * @param {Entry} entry
 * @param {string} rule If it is not empty, its finding is shown in place of the main one.
 * @returns {HTMLElement}
 */
function drawSummary(entry, rule) {
  const { findings, error, reason } = entry.report;
  const finding = findings.find((other) => other.rule === rule) || mainFinding(entry);
  const picture = drawPicture(entry, THUMBNAIL_SIDE);
  const others = findings.length > 1 ? ` and ${numeral(findings.length - 1)} more` : "";
  return make("div", "summary",
    picture ? make("div", "thumbnail", picture) : "",
    finding
      ? make("div", "", sentence(finding.message), make("code", "", finding.rule + others))
      : sentence(error || reason || ""));
}

/**
 * @param {Entry} entry
 * @param {Run} run
 * @param {string} rule
 * @returns {HTMLTableRowElement}
 */
function drawRow(entry, run, rule) {
  const { file, verdict, width, height, page_count: pages } = entry.report;
  const opener = make("button", "file", make("span", "path", file));
  const row = make("tr", "",
    make("td", "", opener),
    make("td", `label ${verdict}`, verdict),
    make("td", "", drawSummary(entry, rule)),
    make("td", "number", width && height ? `${width} \u00D7 ${height}` : "",
      pages && pages > 1 ? make("div", "faint", counted(pages, "page")) : ""),
    make("td", "number", entry.bytes === undefined ? "" : sizeInWords(entry.bytes)));
  const cell = Object.assign(make("td", ""), { colSpan: row.cells.length });
  const details = make("tr", "details", cell);
  opener.setAttribute("aria-expanded", "false");
  opener.addEventListener("click", () => {
    const isOpen = row.classList.toggle("open");
    opener.setAttribute("aria-expanded", String(isOpen));
    if (!cell.firstChild) cell.append(drawDetails(entry, run));
    if (isOpen) row.after(details);
    else details.remove();
  });
  return row;
}

class FileTable {
  /**
   * @param {Entry[]} entries
   * @param {Run} run
   */
  constructor(entries, run) {
    this.entries = entries;
    this.run = run;
    this.sorted = entries;
    this.matching = entries;
    /** @type {Verdict | "all"} */
    this.verdict = "all";
    this.column = "";
    this.descending = false;
    this.part = 0;
    this.search = byId("search", HTMLInputElement);
    this.rule = byId("rule", HTMLSelectElement);
    this.partNumber = byId("part", HTMLInputElement);
  }

  /** @param {string} column Choosing the same one again reverses the order. */
  sortBy(column) {
    this.descending = column === this.column && !this.descending;
    this.column = column;
    const sign = this.descending ? -1 : 1;
    this.sorted = this.entries
      .map((entry) => ({ entry, key: SORT_KEYS[column](entry) }))
      .sort((a, b) => (a.key < b.key ? -sign : a.key > b.key ? sign : 0))
      .map((item) => item.entry);
    for (const heading of document.querySelectorAll("th")) {
      if (heading.querySelector(`[data-sort="${column}"]`))
        heading.setAttribute("aria-sort", this.descending ? "descending" : "ascending");
      else heading.removeAttribute("aria-sort");
    }
    this.filter();
  }

  filter() {
    const text = searchForm(this.search.value);
    const rule = this.rule.value;
    this.matching = this.sorted.filter(({ report }) =>
      (this.verdict === "all" || report.verdict === this.verdict) &&
      (!rule || report.findings.some((finding) => finding.rule === rule)) &&
      (!text || searchForm(report.file).includes(text)));
    for (const button of byId("totals", HTMLElement).children)
      button.setAttribute("aria-pressed", String(button.classList.contains(this.verdict)));
    this.show(0);
  }

  /** @param {number} part It counts from 0, and the nearest that exists is shown. */
  show(part) {
    const count = this.matching.length;
    const parts = Math.max(Math.ceil(count / PART_SIZE), 1);
    this.part = Math.max(Math.min(Math.floor(part) || 0, parts - 1), 0);
    const first = this.part * PART_SIZE;
    const shown = this.matching.slice(first, first + PART_SIZE);
    byId("rows", HTMLElement).replaceChildren(
      ...shown.map((entry) => drawRow(entry, this.run, this.rule.value)));
    byId("range", HTMLElement).textContent = parts === 1
      ? counted(count, "file")
      : `${numeral(first + 1)} to ${numeral(first + shown.length)} of ${counted(count, "file")}`;
    Object.assign(this.partNumber, { value: String(this.part + 1), max: String(parts) });
    byId("parts", HTMLElement).textContent = `of ${numeral(parts)}`;
    // A button that is really disabled would lose the keyboard's focus.
    byId("previous", HTMLElement).setAttribute("aria-disabled", String(this.part === 0));
    byId("next", HTMLElement).setAttribute("aria-disabled", String(this.part === parts - 1));
    byId("more", HTMLElement).hidden = this.part === parts - 1;
    byId("empty", HTMLElement).hidden = count > 0;
  }

  listen() {
    this.search.addEventListener("input", () => this.filter());
    this.rule.addEventListener("change", () => this.filter());
    this.partNumber.addEventListener("change", () => this.show(this.partNumber.valueAsNumber - 1));
    byId("previous", HTMLElement).addEventListener("click", () => this.show(this.part - 1));
    byId("next", HTMLElement).addEventListener("click", () => this.show(this.part + 1));
    byId("more", HTMLElement).addEventListener("click", () => {
      this.show(this.part + 1);
      byId("next", HTMLElement).focus();
    });
    for (const button of document.querySelectorAll("th button"))
      button.addEventListener("click", () => this.sortBy(button.getAttribute("data-sort") || "name"));
  }
}

/**
 * @param {FileTable} table
 * @param {Map<Verdict, number>} totals
 */
function drawTotals(table, totals) {
  /** @type {[Verdict | "all", string][]} */
  const choices = [["all", "every file"], ...VERDICTS];
  for (const [verdict, meaning] of choices) {
    const count = verdict === "all" ? table.entries.length : totals.get(verdict) || 0;
    const button = make("button", verdict,
      make("strong", "", numeral(count)), make("span", "", verdict), make("span", "faint", meaning));
    button.addEventListener("click", () => {
      table.verdict = table.verdict === verdict ? "all" : verdict;
      table.filter();
    });
    byId("totals", HTMLElement).append(button);
  }
}

/** @param {FileTable} table */
function listRules(table) {
  const counts = countBy(table.entries, ({ report }) => new Set(report.findings.map(({ rule }) => rule)));
  for (const rule of [...counts.keys()].sort())
    table.rule.append(new Option(`${rule} (${numeral(counts.get(rule) || 0)})`, rule));
}

/**
 * @param {Map<Verdict, number>} totals
 * @param {number} checked
 * @returns {string}
 */
function headlineFor(totals, checked) {
  const invalid = totals.get("invalid") || 0;
  const unknown = (totals.get("unreadable") || 0) + (totals.get("unverified") || 0);
  const files = counted(checked, "file");
  if (checked === 0) return "No TIFF or JPEG file was found";
  if (invalid > 0) return `${numeral(invalid)} of ${files} ${invalid === 1 ? "is" : "are"} invalid`;
  if (unknown > 0) return `${numeral(unknown)} of ${files} could not be fully checked`;
  return checked === 1 ? "The file passes" : `All ${files} pass`;
}

/**
 * @param {Entry[]} entries
 * @param {Run} run
 * @param {Map<Verdict, number>} totals
 */
function drawHeader(entries, run, totals) {
  const headline = headlineFor(totals, entries.length - (totals.get("skipped") || 0));
  byId("headline", HTMLElement).textContent = headline;
  document.title = `tiffvet: ${headline}`;
  const bytes = entries.reduce((sum, entry) => sum + (entry.bytes || 0), 0);
  const others = run.path_count - run.paths.length;
  byId("source", HTMLElement).replaceChildren(
    `tiffvet ${run.version} checked ${sizeInWords(bytes)} from `,
    make("span", "path", run.paths.join(", ")), others > 0 ? ` and ${numeral(others)} more` : "");
  Object.assign(byId("notice", HTMLElement), {
    hidden: run.left_out === 0,
    textContent: `To keep this page small, previews are left out for ${counted(run.left_out, "damaged file")}, ` +
      "and only an outline shows where the damage is. Check fewer files at a time to see them.",
  });
}

function start() {
  const data = document.getElementById("data");
  const { entries, run } = readData((data && data.textContent) || "");
  if (!data || !run) {
    byId("source", HTMLElement).textContent = "This page is cut short. Copy it or write it again.";
    return;
  }
  data.remove();
  const totals = countBy(entries, ({ report }) => [report.verdict]);
  const table = new FileTable(entries, run);
  drawHeader(entries, run, totals);
  drawTotals(table, totals);
  listRules(table);
  table.listen();
  table.sortBy("verdict");
  byId("report", HTMLElement).hidden = false;
  const first = document.querySelector("button.file");
  if (totals.has("invalid") && first instanceof HTMLElement) first.click();
}

document.addEventListener("DOMContentLoaded", start);
