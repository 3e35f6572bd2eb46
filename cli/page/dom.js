// Makes elements and words. Strings only ever become text nodes, and are never parsed as HTML.
"use strict";
/* exported make, byId, numeral, counted, sizeInWords, sentence */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/**
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 * @returns {Kind}
 */
function byId(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page lacks #${id}`);
  return element;
}

const NUMERALS = new Intl.NumberFormat("en");

/**
 * @param {number} number
 * @returns {string}
 */
function numeral(number) {
  return NUMERALS.format(number);
}

/**
 * @param {number} count
 * @param {string} noun
 * @returns {string} Such as "1,200 files".
 */
function counted(count, noun) {
  return `${numeral(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * @param {number} bytes
 * @returns {string}
 */
function sizeInWords(bytes) {
  if (bytes < 1000) return counted(bytes, "byte");
  const power = Math.min(Math.floor(Math.log10(bytes) / 3), 4);
  return `${(bytes / 1000 ** power).toFixed(1)} ${"kMGT"[power - 1]}B`;
}

/**
 * @param {string} message
 * @returns {string} The message with a capital and a full stop.
 */
function sentence(message) {
  return message && `${message[0].toUpperCase()}${message.slice(1)}.`;
}
