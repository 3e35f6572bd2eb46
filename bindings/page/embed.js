// Prints the page as one file. Usage: node embed.js WASM_JS
// The page's policy names the SHA-256 of its style and its script, so nothing else can run or be fetched.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { argv, stdout } from "node:process";
import { fileURLToPath } from "node:url";

const here = fileURLToPath(new URL(".", import.meta.url));

/**
 * @param {string[]} paths
 * @returns {string}
 */
function join(...paths) {
  return paths.map((path) => readFileSync(resolve(here, path), "utf8")).join("\n");
}

/**
 * @param {string} text
 * @returns {string}
 */
function digest(text) {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}

const style = join("../../cli/page/page.css", "page.css");
const script = join("../../cli/page/data.js", "../../cli/page/dom.js", "../../cli/page/details.js", "bytes.js",
  "structure.js", "result.js", "main.js");
// A page that is opened from a disk may not start a worker that is a module, so the modules become one script.
const worker = `"use strict";\n${join(resolve(argv[2]), "../javascript/sandbox.js", "worker.js")}`
  .replace(/^import .*\n/gm, "").replace(/^export /gm, "");

/** @type {Record<string, string>} */
const parts = { style, script, worker, "style digest": digest(style), "script digest": digest(script) };
stdout.write(join("page.html").replace(/\{\{(.+?)\}\}/g, (_, name) => parts[name]));
