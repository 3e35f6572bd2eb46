// Draws a damaged picture, or its outline, the right way up and with the damage marked.
"use strict";
/* exported drawPicture, describePicture */
/* global make, mainFinding, numeral */

/** For each TIFF orientation from 1 to 8, the CSS matrix that turns the stored picture upright. */
const TURNS = [
  "1, 0, 0, 1",
  "-1, 0, 0, 1",
  "-1, 0, 0, -1",
  "1, 0, 0, -1",
  "0, 1, 1, 0",
  "0, 1, -1, 0",
  "0, -1, -1, 0",
  "0, -1, 1, 0",
];

/**
 * @param {string} path
 * @returns {string} The IFD in which a finding lies. It is empty in a JPEG file.
 */
function imageOf(path) {
  return path.split("/").filter((name) => name.includes("ifd[")).join("/");
}

/**
 * @param {Entry} entry
 * @returns {Region[]} The damage in the pictured image, without regions that lie inside others.
 */
function damagedRegions(entry) {
  const main = mainFinding(entry);
  /** @type {Region[]} */
  const regions = [];
  for (const finding of entry.report.findings)
    if (main && imageOf(finding.path) === imageOf(main.path))
      regions.push(...(finding.regions || []));
  regions.sort((a, b) => b.width * b.height - a.width * a.height);
  return regions.filter((region, index) => !regions.slice(0, index).some((outer) =>
    outer.left <= region.left && outer.left + outer.width >= region.left + region.width &&
    outer.top <= region.top && outer.top + outer.height >= region.top + region.height));
}

/**
 * @param {Region} region
 * @param {View} image
 * @returns {HTMLElement}
 */
function drawMark(region, image) {
  const mark = make("div", "mark");
  mark.style.left = `${(100 * region.left) / image.width}%`;
  mark.style.top = `${(100 * region.top) / image.height}%`;
  mark.style.width = `${(100 * region.width) / image.width}%`;
  mark.style.height = `${(100 * region.height) / image.height}%`;
  return mark;
}

/**
 * @param {Entry} entry
 * @returns {View | undefined} The preview, or else the outline, if even the size is known.
 */
function viewOf(entry) {
  const { width, height } = entry.report;
  const isFirstPage = entry.absence !== undefined && !entry.page;
  return entry.preview || entry.outline ||
    (isFirstPage && width && height ? { width, height, orientation: 1 } : undefined);
}

/**
 * @param {Entry} entry
 * @param {number} side The length of the picture's longer side on the screen.
 * @returns {HTMLElement | undefined}
 */
function drawPicture(entry, side) {
  const view = viewOf(entry);
  if (!view) return undefined;
  const scale = side / Math.max(view.width, view.height);
  const [width, height] = [view.width, view.height].map(
    (length) => `${Math.max(Math.round(length * scale), 8)}px`);

  const stored = make("div", "stored");
  const transform = `translate(-50%, -50%) matrix(${TURNS[view.orientation - 1]}, 0, 0)`;
  Object.assign(stored.style, { width, height, transform });
  if (view.png)
    stored.append(Object.assign(make("img", ""), { src: `data:image/png;base64,${view.png}`, alt: "" }));
  for (const region of damagedRegions(entry)) stored.append(drawMark(region, entry.outline || view));

  const picture = make("div", "picture", stored);
  Object.assign(picture.style, view.orientation > 4 ? { width: height, height: width } : { width, height });
  picture.setAttribute("role", "img");
  picture.setAttribute("aria-label", describePicture(entry));
  return picture;
}

/**
 * @param {Entry} entry
 * @returns {string}
 */
function describePicture(entry) {
  const regions = damagedRegions(entry);
  const view = viewOf(entry);
  const words = [];
  if ((entry.report.page_count || 0) > 1) words.push(`Page ${entry.page}, counting from 0.`);
  if (entry.outline && regions.length > 0) {
    const first = Math.min(...regions.map((region) => region.top));
    const last = Math.max(...regions.map((region) => region.top + region.height - 1));
    words.push(`What may be damaged is hatched: rows ${numeral(first)} to ${numeral(last)} ` +
      `of ${numeral(entry.outline.height)}.`);
  } else {
    words.push("The fault is not tied to one part of the picture.");
  }
  if (view && view.orientation > 1)
    words.push("The picture is turned upright here, and rows count as it is stored.");
  if (entry.absence) words.push(`Only the outline is drawn: ${entry.absence}.`);
  return words.join(" ");
}
