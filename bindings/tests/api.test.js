// The installed JavaScript package, as the author of an upload gate would use and misuse it.
import assert from "node:assert/strict";
import { Buffer, File } from "node:buffer";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { env, execPath } from "node:process";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import { buildInfo, check, clean, CleanError } from "tiffvet";
import { WASM_BASE64 } from "./node_modules/tiffvet/dist/wasm.js";

const photo = new Uint8Array(readFileSync(`${env.SAMPLES}/photo.jpg`));
const broken = readFileSync(`${env.SAMPLES}/broken.tif`);
const slip = photo.with(13, 9); // JFIF has no such units
const verdictOf = async (...given) => (await check(...given)).verdict;
const rulesOf = async (...given) => (await check(...given)).findings.map(({ rule }) => rule);

/** A grey, uncompressed TIFF of one strip. It uses nothing outside itself, so that a child process can have it too. */
function plainTiff(width, height) {
  const tags = { 256: width, 257: height, 258: 8, 259: 1, 262: 1, 273: 122, 277: 1, 278: height, 279: width * height };
  const file = Buffer.alloc(122 + width * height);
  file.write("II*\0\x08\0\0\0\x09", "latin1");
  Object.entries(tags).forEach(([tag, value], index) => {
    file.writeUInt16LE(Number(tag), 10 + 12 * index);
    file.writeUInt16LE(["258", "259", "262", "277"].includes(tag) ? 3 : 4, 12 + 12 * index);
    file.writeUInt32LE(1, 14 + 12 * index);
    file.writeUInt32LE(value, 18 + 12 * index);
  });
  return file;
}

test("the module imports nothing, and the build says what it lacks", async () => {
  assert.deepEqual(WebAssembly.Module.imports(new WebAssembly.Module(Buffer.from(WASM_BASE64, "base64"))), []);
  assert.deepEqual((await buildInfo()).libraries, { "libjpeg-turbo": false, libzstd: false, liblzma: false });
});

test("every kind of data", async () => {
  const padded = new Uint8Array(photo.length + 16);
  padded.set(photo, 8);
  const shared = new SharedArrayBuffer(photo.length);
  new Uint8Array(shared).set(photo);
  const foreign = runInNewContext("new Uint8Array(photo).buffer", { photo });
  for (const data of [photo.buffer, Buffer.from(photo), padded.subarray(8, -8), shared, foreign, new Blob([photo]),
    new DataView(padded.buffer, 8, photo.length), new Uint32Array(photo.buffer)]) {
    assert.equal(await verdictOf(data), "valid");
    assert.deepEqual(await clean(data), photo);
  }
  for (const data of [undefined, null, 5, [255, 216], {}, Promise.resolve(photo)])
    await assert.rejects(check(data), { name: "TypeError", message: /^data takes/ });
  await assert.rejects(check("photo.jpg"), /read the file first/);
});

test("empty input is invalid", async () => {
  assert.equal(await verdictOf(new Uint8Array()), "invalid");
  await assert.rejects(clean(new Blob([])), CleanError);
});

test("a refusal holds the findings", async () => {
  const { findings } = await check(broken);
  assert.equal(findings[0].rule, "tiff.jpeg.frame-size-mismatch");
  await assert.rejects(clean(broken), { name: "CleanError", status: "invalid", verdict: "invalid", findings });
});

test("the cleaned file shares its buffer with nothing", async () => {
  assert.equal((await clean(photo)).buffer.byteLength, photo.length);
});

test("a sender's name", async () => {
  assert.deepEqual(await rulesOf(new File([photo], "a.tif")), ["file.misnamed"]);
  const result = await check(photo, { name: "\"\n\0\ud800写.TIF" });
  assert.equal(result.file, "\"\n\ufffd\ufffd写.TIF");
  assert.equal(result.findings[0].rule, "file.misnamed");
});

test("options", async () => {
  const script = Buffer.concat([photo, Buffer.from("<?php echo 1; ?>")]);
  assert.equal(await verdictOf(script, { policy: undefined }), "nonconforming");
  assert.equal(await verdictOf(script, { policy: "upload" }), "invalid");
  assert.equal(await verdictOf(slip, { allow: "jfif.units", deny: new Set(["jfif"]) }), "valid");
  assert.equal((await check(slip, { strict: true })).passes, false);
  for (const maxPixels of [3072, 3072n, "3K"]) assert.equal(await verdictOf(photo, { maxPixels }), "valid");
  assert.deepEqual(await rulesOf(photo, { maxPixels: 3071 }), ["limit.pixels"]);
  assert.deepEqual(await rulesOf(photo, { max_pixels: 3071 }), ["limit.pixels"]);
});

test("mistakes reject with errors that name them", async () => {
  for (const [name, message, options] of [
    ["TypeError", /has no option 'polcy'/, { polcy: "upload" }],
    ["TypeError", /has no option 'denny'/, { denny: [] }],
    ["TypeError", /has no option 'maxpixels'/, { maxpixels: undefined }],
    ["TypeError", /has no option 'maxStream'/, { maxStream: 1 }],
    ["TypeError", /plain object/, "upload"],
    ["TypeError", /plain object/, new Map([["policy", "upload"]])],
    ["TypeError", /plain object/, Object.create({ policy: "upload" })],
    ["RangeError", /no policy 'uplod'/, { policy: "uplod" }],
    ["RangeError", /policy holds a NUL/, { policy: "upload\0" }],
    ["RangeError", /deny: no rule.*'jfif.unit'/, { deny: ["tiff", "jfif.unit"] }],
    ["TypeError", /deny takes a string or a list/, { deny: [undefined] }],
    ...[-1, 1.5, NaN, Infinity, 2n ** 64n].map((maxPixels) => ["RangeError", /maxPixels takes a whole/, { maxPixels }]),
  ])
    for (const call of [check, clean]) await assert.rejects(call(photo, options), { name, message });
  await assert.rejects(check(photo, { keep: "exif" }), /check has no option 'keep'/);
  await assert.rejects(clean(photo, { strict: true }), /clean has no option 'strict'/);
});

test("calls at once get their own answers, though the caller reuses its buffer", async () => {
  const buffer = photo.slice();
  const calls = Array.from({ length: 3000 }, (_, index) => {
    buffer[13] = index % 2 ? 9 : 0;
    return verdictOf(buffer);
  });
  assert.deepEqual(await Promise.all(calls), calls.map((_, index) => (index % 2 ? "nonconforming" : "valid")));
});

test("a trap, and a memory full of rubbish, do not reach the next call", async (context) => {
  const { Instance } = WebAssembly;
  const spoilt = context.mock.method(WebAssembly, "Instance", function (module) {
    const { exports } = new Instance(module);
    const trap = () => {
      new Uint8Array(exports.memory.buffer).fill(0xff);
      return exports.bridge_call(-16, 8, 0, 0, 0, 0, 0);
    };
    return { exports: { ...exports, bridge_call: trap } };
  });
  await assert.rejects(check(photo), WebAssembly.RuntimeError);
  spoilt.mock.restore();
  assert.equal(await verdictOf(photo), "valid");
});

test("a large file is checked, and one that cannot fit is refused", async () => {
  assert.equal((await check(plainTiff(65536, 32000))).passes, true);
  await assert.rejects(check(new Uint8Array(2 ** 31)), { name: "RangeError", message: /do not fit/ });
});

test("running out of memory passes nothing, and the next call works", () => {
  const program = `import { Buffer } from "node:buffer"; import { check, clean } from "tiffvet"; ${plainTiff}
    for (const [call, rows] of [[check, 80], [clean, 40], [check, 40]])
      console.log(await call(plainTiff(2 ** 20, rows)).then((r) => r.passes, (e) => e.status ?? e.name));`;
  const flags = ["--wasm-max-mem-pages=1024", "--input-type=module"]; // 64 MiB
  assert.equal(String(execFileSync(execPath, [...flags, "--eval", program])), "RangeError\nlimit\ntrue\n");
});
