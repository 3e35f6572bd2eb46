// Draws the verdict, the findings and the cleaned file.
/* exported drawVerdict, drawFindingsWithBytes, drawCleaning */
/* global make, numeral, counted, sentence, sizeInWords, placeOf, VERDICTS, drawBytes, visible */

/**
 * @param {File} file
 * @param {Survey} survey
 * @returns {HTMLElement[]}
 */
function drawVerdict(file, { report }) {
  const word = make("span", "label", report.verdict);
  word.id = "verdict";
  const facts = [report.format === "unknown" ? "neither TIFF nor JPEG" : report.format.toUpperCase()];
  if (report.width && report.height) facts.push(`${numeral(report.width)} × ${numeral(report.height)} pixels`);
  if (report.page_count && report.page_count > 1) facts.push(counted(report.page_count, "page"));
  return [
    make("p", "", word, ` ${new Map(VERDICTS).get(report.verdict)}`),
    make("p", "", make("strong", "path", visible(file.name)), `: ${[...facts, sizeInWords(file.size)].join(", ")}`),
  ];
}

/**
 * @param {Survey} survey
 * @returns {HTMLElement}
 */
function drawFindingsWithBytes({ bytes, report, details }) {
  const order = ["error", "warning", "note"];
  const items = report.findings
    .map((finding, index) => ({ ...finding, ...details[index] }))
    .sort((a, b) => order.indexOf(a.severity) - order.indexOf(b.severity))
    .map((finding) => make("li", `columns ${finding.severity}`,
      make("div", "",
        make("p", "", make("span", "label", finding.severity), " ", sentence(finding.message)),
        make("p", "faint", `${finding.explanation} (${finding.clause})`),
        make("p", "faint", make("code", "", `${finding.rule}: ${placeOf(finding)}`))),
      drawBytes(bytes, finding.offset, finding.length, 4)));
  const section = make("section", "", make("h2", "", "Findings"),
    items.length > 0 ? make("ul", "", ...items) : make("p", "", "No rule is broken."));
  if (report.dropped) section.append(make("p", "faint", `Not listed: ${counted(report.dropped, "more finding")}.`));
  section.id = "findings";
  return section;
}

/**
 * @param {string} heading
 * @param {import("../javascript/types.js").Change[]} changes
 * @returns {HTMLElement[]}
 */
function drawChanges(heading, changes) {
  const items = changes.map(({ what, bytes, count }) => make("li", "", what,
    make("span", "faint", bytes > 0 ? ` (${counted(bytes, "byte")})` : count > 1 ? ` (${numeral(count)} times)` : "")));
  return items.length > 0 ? [make("h3", "", heading), make("ul", "", ...items)] : [];
}

/**
 * The caller revokes the address of the link `#download`, if there is one.
 * @param {File} file
 * @param {Survey} survey
 * @returns {HTMLElement}
 */
function drawCleaning(file, { cleaning }) {
  const section = make("section", "", make("h2", "", "Cleaned file"));
  section.id = "cleaning";
  /** @param {string} reason */
  const refuse = (reason) => {
    section.append(make("p", "", `None was made. ${sentence(reason)}`));
    return section;
  };
  if (typeof cleaning === "string") return refuse(cleaning);
  const { report } = cleaning;
  if (report.status !== "cleaned") return refuse(report.refusal);

  // The extension comes from the format, since the sender's could make the file open as something else.
  const stem = file.name.replace(/\.[^.]*$/, "").replace(/\p{C}/gu, "_");
  const name = `${stem}.cleaned.${report.format === "tiff" ? "tif" : "jpg"}`;
  const link = make("a", "", `Download ${visible(name)}`);
  link.id = "download";
  link.download = name;
  link.href = URL.createObjectURL(new Blob([cleaning.file], { type: `image/${report.format}` }));
  const changes = [...drawChanges("Dropped", report.dropped), ...drawChanges("Mended", report.mended),
    ...drawChanges("Kept", report.kept)];
  section.append(
    make("p", "", link, ` A valid file of ${sizeInWords(report.size)}, with the same picture.`),
    ...(changes.length > 0 ? changes : [make("p", "faint", "Nothing had to be dropped or mended.")]));
  return section;
}
