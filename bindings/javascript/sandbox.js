// Calls the C function of bindings/bridge/bridge.h, which describes the request and the answer.
//
// Each call has a new instance with a new memory. So no file can see or spoil another, even after a trap, and nothing
// has to be freed. The module imports nothing, and so can reach nothing outside that memory.
import { WASM_BASE64 } from "./wasm.js";

/**
 * @typedef {object} Exports
 * @property {WebAssembly.Memory} memory
 * @property {(size: number) => number} malloc
 * @property {(...words: number[]) => number} bridge_call
 */

// The allocator cannot extend the memory by more than this at once.
const LARGEST_INPUT = 2 ** 31 - 2 ** 20;

/** @type {WebAssembly.Module | undefined} */
let compiled;

/** @returns {Exports} */
function instantiate() {
  if (!compiled) {
    const text = atob(WASM_BASE64);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    compiled = new WebAssembly.Module(bytes);
  }
  return /** @type {Exports} */ (new WebAssembly.Instance(compiled).exports);
}

/**
 * @param {unknown} value
 * @returns {[type: string, text: string][]} The value, and then its items.
 */
function describe(value) {
  if (value === undefined || value === null) return [["none", ""]];
  if (typeof value === "boolean" || typeof value === "string") return [[typeof value, String(value)]];
  if (typeof value === "number" || typeof value === "bigint") return [["number", String(value)]];
  if (typeof value !== "object" || !(Symbol.iterator in value)) return [["other", ""]];
  const items = Array.from(/** @type {Iterable<unknown>} */ (value));
  return [["list", ""], ...items.flatMap((item) => describe(typeof item === "string" ? item : {}))];
}

/**
 * @param {string} operation
 * @param {string} name
 * @param {object} options
 * @returns {Uint8Array}
 */
export function encodeRequest(operation, name, options) {
  // A sender chooses the name, and a NUL in it is no fault of the caller's.
  const strings = [operation, name.replaceAll("\0", "\uFFFD")];
  for (const [key, value] of Object.entries(options))
    for (const [type, text] of describe(value)) {
      const shown = key === "name" ? text.replaceAll("\0", "\uFFFD") : text;
      if (`${key}${shown}`.includes("\0")) throw new RangeError(`${key} holds a NUL character`);
      strings.push(key, type, shown);
    }
  return new TextEncoder().encode(`${strings.join("\0")}\0`);
}

/**
 * @param {Exports} sandbox
 * @param {Uint8Array} bytes
 * @returns {number} The address of the copy.
 */
function copyInto(sandbox, bytes) {
  // An address comes back as a signed number, which is negative from 2 GiB on.
  const address = bytes.length <= LARGEST_INPUT ? sandbox.malloc(bytes.length + 1) >>> 0 : 0;
  if (address === 0) throw new RangeError(`${bytes.length} bytes do not fit in WebAssembly's memory`);
  new Uint8Array(sandbox.memory.buffer).set(bytes, address);
  return address;
}

/**
 * @template Report
 * @template [Detail=never]
 * @param {Uint8Array} request From encodeRequest.
 * @param {Uint8Array} bytes
 * @returns {{passes: boolean, report: Report, details: Detail[], file: Uint8Array<ArrayBuffer>}}
 */
export function call(request, bytes) {
  const sandbox = instantiate();
  const [isPrivate, unpacker, recoder] = [1, 0, 0];
  const address = sandbox.bridge_call(copyInto(sandbox, request), request.length, copyInto(sandbox, bytes),
    bytes.length, isPrivate, unpacker, recoder) >>> 0;
  if (address === 0) throw new RangeError("tiffvet ran out of WebAssembly's memory");

  const { buffer } = sandbox.memory;
  const fields = new DataView(buffer, address);
  const [json, jsonSize, file, fileSize] = [0, 4, 8, 12].map((offset) => fields.getUint32(offset, true));
  const answer = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, json, jsonSize)));
  if (answer.misuse) throw new (answer.misuse === "type" ? TypeError : RangeError)(answer.message);
  return { ...answer, file: new Uint8Array(buffer, file, fileSize).slice() };
}
