// Reads the lines of JSON that cli/text/html.c writes into the page. The scripts of this folder are
// joined into one, in the order that `embed` gives.
"use strict";
/* exported VERDICTS, readData, mainFinding */

/**
 * @typedef {"invalid" | "unreadable" | "unverified" | "nonconforming" | "valid" | "skipped"} Verdict
 * @typedef {"error" | "warning" | "note"} Severity
 * @typedef {{left: number, top: number, width: number, height: number}} Region
 * @typedef {{width: number, height: number, orientation: number, png?: string}} View
 *
 * @typedef {object} Finding As in `check --json`.
 * @property {string} rule
 * @property {Severity} severity
 * @property {number} offset
 * @property {string} path
 * @property {string} message
 * @property {number} count
 * @property {number[]} [pages]
 * @property {number} [page]
 * @property {[number, number]} [rows]
 * @property {Region[]} [regions]
 * @property {boolean} [unverified]
 *
 * @typedef {object} FileReport As in `check --json`, but `file` is escaped as for a terminal.
 * @property {string} file
 * @property {string} format
 * @property {Verdict} verdict
 * @property {Finding[]} findings
 * @property {number} [dropped]
 * @property {number} [width]
 * @property {number} [height]
 * @property {number} [page_count]
 * @property {string} [error]
 * @property {string} [reason]
 *
 * @typedef {object} Entry One file.
 * @property {FileReport} report
 * @property {number} [bytes]
 * @property {number} [main] The index of the finding that best explains the verdict.
 * @property {number} [page] The page of that finding, which is the one that is pictured.
 * @property {View} [outline] The image in which that finding's regions lie.
 * @property {View} [preview]
 * @property {string} [absence] Why a damaged file has no preview.
 * @property {boolean} [beyond_salvage]
 *
 * @typedef {object} Run
 * @property {string} version
 * @property {string[]} paths The first few that were named.
 * @property {number} path_count
 * @property {number} left_out How many previews were not made, to keep the page small.
 * @property {boolean} can_decode
 * @property {Record<string, {severity: Severity, explanation: string}>} rules
 */

/**
 * What each verdict means, from the one that most needs attention.
 * @type {[Verdict, string][]}
 */
const VERDICTS = [
  ["invalid", "damaged or refused"],
  ["unreadable", "could not be opened"],
  ["unverified", "not fully checked"],
  ["nonconforming", "sound, with a slip"],
  ["valid", "sound"],
  ["skipped", "not checked"],
];

/**
 * @param {string} text
 * @returns {{entries: Entry[], run: Run | undefined}} There is no run if the page is cut short.
 */
function readData(text) {
  /** @type {Entry[]} */
  const entries = [];
  /** @type {Run | undefined} */
  let run;
  // What follows the last newline is empty, or is a line that was cut.
  for (const line of text.split("\n").slice(0, -1)) {
    if (line === "") continue;
    /** @type {Partial<Entry> & {run?: Run}} */
    const item = JSON.parse(line);
    if (item.run) run = item.run;
    else if (item.report) entries.push(/** @type {Entry} */ (item));
    else Object.assign(entries[entries.length - 1], item);
  }
  return { entries, run };
}

/**
 * @param {Entry} entry
 * @returns {Finding | undefined}
 */
function mainFinding(entry) {
  return entry.main === undefined ? undefined : entry.report.findings[entry.main];
}
