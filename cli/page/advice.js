// What to do next about a file, with commands for bash or zsh.
"use strict";
/* exported adviceFor */
/* global mainFinding */

/** @typedef {{text: string, command?: string}} Step */

/**
 * Quotes a path for the shell. The escapes in a shown name, \\ and \xNN, are those of $'...'.
 * @param {string} path
 * @returns {string}
 */
function quote(path) {
  const operand = path.startsWith("-") ? `./${path}` : path;
  if (/^[\w./][\w./+-]*$/.test(operand)) return operand;
  if (operand.includes("\\")) return `$'${operand.replace(/'/g, "\\x27").replace(/!/g, "\\x21")}'`;
  return `'${operand.replace(/'/g, "'\\''")}'`;
}

/**
 * @param {string} path
 * @param {string} ending
 * @returns {string} The path with this in place of its extension.
 */
function withEnding(path, ending) {
  return path.replace(/\.[A-Za-z0-9]+$/, "") + ending;
}

/**
 * @param {Entry} entry
 * @param {Run} run
 * @returns {Step[]}
 */
function adviceForDamage(entry, run) {
  const { file, format, findings } = entry.report;
  const main = mainFinding(entry);
  if (main && run.rules[main.rule].severity !== "error")
    return [{ text: `No damage was found. The file is refused because this check denied ${main.rule}.` }];
  /** @type {Step[]} */
  const steps = [{ text: "Keep this file, and look for a sound copy: a backup, the camera's card, or the sender." }];
  if (format === "unknown") {
    if (entry.bytes) steps.push({ text: "Find out whether it is in another format:", command: `file ${quote(file)}` });
    return steps;
  }
  if (findings.every((finding) => finding.severity !== "error" || finding.rule.startsWith("damage."))) {
    steps.push({ text: "Open the picture and look at that place. This finding judges by looks, and can be wrong." });
    return steps;
  }
  if (run.can_decode && !entry.beyond_salvage) {
    const page = entry.page ? ` --page ${entry.page}` : "";
    const output = `${file}.salvaged${entry.page ? `-${entry.page}` : ""}.tif`;
    steps.push({
      text: "If there is none, save what is sound as a new file. What is lost will be grey:",
      command: `tiffvet decode --salvage${page} ${quote(file)} --output ${quote(output)}`,
    });
  } else {
    steps.push({
      text: "If there is none, the file may still hold a sound thumbnail:",
      command: `tiffvet extract --salvage ${quote(file)} --output ${quote(`${file}.parts`)}`,
    });
  }
  return steps;
}

/**
 * @param {Entry} entry
 * @returns {Step[]}
 */
function adviceForUnverified(entry) {
  const main = mainFinding(entry);
  const rule = main ? main.rule : "";
  const file = quote(entry.report.file);
  if (rule === "file.quick") return [{ text: "Check it in full:", command: `tiffvet check ${file}` }];
  if (!rule.startsWith("limit."))
    return [{ text: "tiffvet cannot read all of this file. Open it in the program that made it, and look at it." }];
  const limit = rule.slice("limit.".length);
  return [{
    text: "If you trust where the file came from, check it again with a higher limit:",
    command: `tiffvet check --max-${limit} ${limit === "depth" ? "64" : "1024T"} ${file}`,
  }];
}

/**
 * @param {Entry} entry
 * @param {Run} run
 * @returns {Step[]}
 */
function adviceFor(entry, run) {
  const { file, format, verdict, findings } = entry.report;
  /** @type {Step[]} */
  const steps = [];
  if (verdict === "invalid") steps.push(...adviceForDamage(entry, run));
  else if (verdict === "unverified") steps.push(...adviceForUnverified(entry));
  else if (verdict === "unreadable") steps.push({ text: "Mend the cause, and check it again." });
  else if (verdict === "skipped") steps.push({ text: "Nothing, unless you expected a picture here." });
  else steps.push({ text: "The picture is whole, and needs no repair." });
  if (findings.some((finding) => finding.rule === "file.misnamed"))
    steps.push({
      text: "Give the file a name that suits its format:",
      command: `mv -i ${quote(file)} ${quote(withEnding(file, format === "tiff" ? ".tif" : ".jpg"))}`,
    });
  // Standard input has no name to put in a command.
  return file === "-" ? steps.filter((step) => !step.command) : steps;
}
