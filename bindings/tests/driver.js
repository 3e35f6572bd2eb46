// The JavaScript binding, for compare_with_command.py.
import { File } from "node:buffer";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { stdin, stdout } from "node:process";
import { text } from "node:stream/consumers";
import { buildInfo, check, clean, CleanError } from "tiffvet";

const print = (value) => stdout.write(`${JSON.stringify(value)}\n`);

print((await buildInfo()).libraries);
for (const line of (await text(stdin)).trimEnd().split("\n")) {
  const { path, options } = JSON.parse(line);
  const file = new File([readFileSync(path)], path);
  const answer = { check: await check(file, options), sha256: null };
  const limits = Object.fromEntries(Object.entries(options).filter(([name]) => name.startsWith("max_")));
  try {
    const cleaned = await clean(file, { ...limits, onReport: (report) => (answer.clean = report) });
    answer.sha256 = createHash("sha256").update(cleaned).digest("hex");
  } catch (error) {
    if (!(error instanceof CleanError)) throw error;
    answer.clean = error.report;
  }
  print(answer);
}
