// Shows a file's bytes, and text that came from a file.
/* exported drawBytes, hexOffset, visible */
/* global make, counted */

// A screen below this width would cut off a row of 16 bytes, perhaps before the fault.
const WIDE_SCREEN = 680;

/**
 * @param {string} text
 * @returns {string} The text, with an escape for each character that could hide or reorder others.
 */
function visible(text) {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
}

/**
 * @param {number} offset
 * @returns {string}
 */
function hexOffset(offset) {
  return offset.toString(16).padStart(8, "0");
}

/**
 * @param {Uint8Array} bytes
 * @param {number} start
 * @param {number} rowSize
 * @param {(offset: number) => boolean} isMarked
 * @returns {(Node | string)[]}
 */
function drawRow(bytes, start, rowSize, isMarked) {
  const digits = [];
  let letters = "";
  for (let offset = start; offset < start + rowSize; offset++) {
    const isInside = offset < bytes.length;
    const text = isInside ? bytes[offset].toString(16).padStart(2, "0") : isMarked(offset) ? "--" : "  ";
    digits.push(" ", isMarked(offset) ? make("mark", "", text) : text);
    if (isInside) letters += bytes[offset] >= 0x20 && bytes[offset] <= 0x7e ? String.fromCharCode(bytes[offset]) : ".";
  }
  return [make("span", "faint", hexOffset(start)), " ", ...digits, "  ", make("span", "faint", letters), "\n"];
}

/**
 * Draws the bytes around a range, and marks those in it. A range with no length marks the byte that it points at.
 * @param {Uint8Array} bytes
 * @param {number} offset
 * @param {number} length
 * @param {number} mostRows
 * @returns {HTMLElement}
 */
function drawBytes(bytes, offset, length, mostRows) {
  const rowSize = document.documentElement.clientWidth < WIDE_SCREEN ? 8 : 16;
  const end = offset + Math.max(length, 1);
  const first = Math.max(Math.floor(offset / rowSize) - 1, 0) * rowSize;
  const last = Math.min(end + rowSize, Math.max(bytes.length, offset + 1), first + mostRows * rowSize);
  const view = make("pre", "bytes");
  for (let start = first; start < last; start += rowSize)
    view.append(...drawRow(bytes, start, rowSize, (at) => at >= offset && at < end));
  if (offset >= bytes.length) view.append(make("span", "faint", "-- is the end of the file"));
  else if (end > last) view.append(make("span", "faint", `and so on, for ${counted(length, "byte")} in all`));
  return view;
}
