// The panel that opens under a file's row.
"use strict";
/* exported drawDetails */
/* global make, numeral, counted, sentence, drawPicture, describePicture, adviceFor */

const PREVIEW_SIDE = 260;

/**
 * @param {Finding} finding
 * @returns {string}
 */
function placeOf(finding) {
  const words = [`byte ${numeral(finding.offset)}`];
  if (finding.path) words.push(`in ${finding.path}`);
  if (finding.rows) words.push(`rows ${numeral(finding.rows[0])} to ${numeral(finding.rows[1])}`);
  if (finding.count > 1) words.push(`and ${numeral(finding.count - 1)} more like it`);
  if (finding.pages) words.push(`on ${counted(finding.pages.length, "page")}`);
  return words.join(", ");
}

/**
 * @param {Finding} finding
 * @param {Run} run
 * @returns {HTMLElement}
 */
function drawFinding(finding, run) {
  return make("li", "",
    make("p", "", make("span", `label ${finding.severity}`, finding.severity), " ", sentence(finding.message)),
    make("p", "faint", run.rules[finding.rule].explanation),
    make("p", "faint", make("code", "", `${finding.rule}: ${placeOf(finding)}`)));
}

/**
 * @param {FileReport} report
 * @param {Run} run
 * @returns {HTMLElement}
 */
function drawFindings(report, run) {
  const section = make("section", "findings", make("h2", "", "What was found"));
  /** @type {Severity[]} */
  const order = ["error", "warning", "note"];
  const findings = [...report.findings].sort((a, b) => order.indexOf(a.severity) - order.indexOf(b.severity));
  const items = findings.map((finding) => drawFinding(finding, run));
  // Beside an error, warnings and notes matter little, so they are folded away.
  const lesser = items.splice(findings.filter(({ severity }) => severity === "error").length || items.length);
  if (items.length > 0) section.append(make("ul", "", ...items));
  else section.append(make("p", "", sentence(report.error || report.reason || "no rule is broken")));
  if (lesser.length > 0)
    section.append(make("details", "",
      make("summary", "", counted(lesser.length, "lesser finding")), make("ul", "", ...lesser)));
  if (report.dropped) section.append(make("p", "faint", `Not listed: ${counted(report.dropped, "more finding")}.`));
  return section;
}

/**
 * @param {string} command
 * @returns {HTMLElement}
 */
function drawCommand(command) {
  const text = make("pre", "", command);
  const copy = make("button", "", "Copy");
  copy.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(command);
      copy.textContent = "Copied";
    } catch (refusal) {
      // The browser may deny the clipboard to a page that is a local file.
      const selection = window.getSelection();
      if (selection) selection.selectAllChildren(text);
      copy.textContent = "Selected";
    }
  });
  return make("div", "command", text, copy);
}

/**
 * @param {Step[]} steps
 * @returns {HTMLElement}
 */
function drawAdvice(steps) {
  const items = steps.map((step) =>
    make("li", "", make("p", "", step.text), step.command ? drawCommand(step.command) : ""));
  const section = make("section", "advice", make("h2", "", "What to do next"), make("ol", "", ...items));
  if (steps.some((step) => step.command))
    section.append(make("p", "faint", "Run it in bash or zsh, in the folder where the check was run."));
  return section;
}

/**
 * @param {Entry} entry
 * @param {Run} run
 * @returns {HTMLElement}
 */
function drawDetails(entry, run) {
  const picture = drawPicture(entry, PREVIEW_SIDE);
  return make("div", "panel",
    picture ? make("figure", "", picture, make("figcaption", "", describePicture(entry))) : "",
    drawFindings(entry.report, run),
    drawAdvice(adviceFor(entry, run)));
}
