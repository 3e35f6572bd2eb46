// Writes the first page of a TIFF to standard output, as UTIF.js decodes it.
import { readFileSync } from "node:fs";
import utif from "utif";
import { writePam } from "./pam.js";

// UTIF.js has no way to refuse a feature but to log it, and would log into the picture.
/** @type {(...words: unknown[]) => never} */
console.log = (...words) => {
  throw new Error(words.join(" "));
};

const file = readFileSync(process.argv[2]);
const [page] = utif.decode(file);
if (!page) throw new Error("there is no page");
utif.decodeImage(file, page);
if (!page.width || !page.height) throw new Error("there is no image");
writePam(page.width, page.height, utif.toRGBA8(page));
