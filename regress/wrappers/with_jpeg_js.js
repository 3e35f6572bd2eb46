// Writes a JPEG to standard output, as jpeg-js decodes it.
import { readFileSync } from "node:fs";
import jpeg from "jpeg-js";
import { writePam } from "./pam.js";

const image = jpeg.decode(readFileSync(process.argv[2]), { tolerantDecoding: false });
writePam(image.width, image.height, image.data);
