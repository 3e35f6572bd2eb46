/**
 * Writes 8-bit RGBA to standard output as a PAM image.
 * @param {number} width
 * @param {number} height
 * @param {Uint8Array} rgba
 * @returns {void}
 */
export function writePam(width, height, rgba) {
  process.stdout.write(`P7\nWIDTH ${width}\nHEIGHT ${height}\nDEPTH 4\nMAXVAL 255\nENDHDR\n`);
  process.stdout.write(rgba);
}

// Node exits with 1 for any uncaught exception, so a bug would look like a refusal. A decoder
// refuses a file by throwing its own error, while a TypeError or a RangeError is the engine's.
process.on("uncaughtException", (error) => {
  process.stderr.write(`${String(error)}\n`);
  process.exit(error instanceof TypeError || error instanceof RangeError ? 101 : 1);
});
