// The package's functions. types.d.ts describes them.
import { call, encodeRequest } from "./sandbox.js";

/** @import * as Api from "./types.js" */

export class CleanError extends Error {
  /** @param {Api.RefusalReport} report */
  constructor(report) {
    super(`not cleaned: ${report.refusal}`);
    this.name = "CleanError";
    this.report = report;
    this.status = report.status;
    this.refusal = report.refusal;
    this.verdict = report.verdict;
    this.findings = report.findings;
  }
}

/**
 * Unlike instanceof, this also knows the objects of another realm, such as a frame or a test runner's context.
 * @param {unknown} value
 * @returns {string} Such as "ArrayBuffer".
 */
function kindOf(value) {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

/**
 * @param {Api.Source} data
 * @returns {data is Api.BlobLike}
 */
function isBlob(data) {
  return typeof data === "object" && data !== null && "arrayBuffer" in data;
}

/**
 * @param {ArrayBufferLike | ArrayBufferView} data
 * @returns {Uint8Array}
 */
function bytesOf(data) {
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  if (kindOf(data).endsWith("ArrayBuffer")) return new Uint8Array(data);
  const hint = typeof data === "string" ? "; to check a path, read the file first" : "";
  throw new TypeError(`data takes a Uint8Array, an ArrayBuffer or a Blob, not ${kindOf(data)}${hint}`);
}

/**
 * Options that went unread would let through what they were meant to stop, so a Map, a Promise or an object that
 * inherits its options is refused.
 * @param {unknown} options
 * @returns {void}
 */
function requireObject(options) {
  if (kindOf(options) !== "Object") throw new TypeError(`options takes a plain object, not ${kindOf(options)}`);
  const prototype = Object.getPrototypeOf(options);
  if (prototype && Object.getPrototypeOf(prototype))
    throw new TypeError("options takes a plain object, not one that inherits from another");
}

/**
 * It waits only for a Blob, which cannot change. So the caller may reuse any other data at once.
 * @template Report
 * @param {string} operation
 * @param {Api.Source} data
 * @param {object} options
 * @returns {Promise<ReturnType<typeof call<Report>>>}
 */
async function run(operation, data, options) {
  const request = encodeRequest(operation, (isBlob(data) && data.name) || "-", options);
  return call(request, bytesOf(isBlob(data) ? await data.arrayBuffer() : data));
}

/** @type {typeof Api.check} */
export async function check(data, options = {}) {
  requireObject(options);
  /** @type {{passes: boolean, report: Omit<Api.Result, "passes">}} */
  const { passes, report } = await run("check", data, options);
  return { ...report, passes };
}

/** @type {typeof Api.clean} */
export async function clean(data, options = {}) {
  requireObject(options);
  const { onReport, ...others } = options;
  if (onReport !== undefined && typeof onReport !== "function") throw new TypeError("onReport takes a function");
  /** @type {{report: Api.CleanReport | Api.RefusalReport, file: Uint8Array<ArrayBuffer>}} */
  const { report, file } = await run("clean", data, others);
  if (report.status !== "cleaned") throw new CleanError(report);
  onReport?.(report);
  return file;
}

/** @type {typeof Api.buildInfo} */
export async function buildInfo() {
  /** @type {{report: Api.BuildInfo}} */
  const { report } = await run("about", new Uint8Array(), {});
  return report;
}
