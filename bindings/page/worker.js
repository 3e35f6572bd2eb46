// Runs the checks, away from the thread that draws the page. embed.js puts sandbox.js before it.
import { call, encodeRequest } from "../javascript/sandbox.js";

/**
 * @template Outcome
 * @param {() => Outcome} step
 * @returns {Outcome | string} The outcome, or why there is none.
 */
function attempt(step) {
  try {
    return step();
  } catch (error) {
    return error instanceof Error ? error.message : String(error);
  }
}

/**
 * @param {Order} order
 * @returns {Promise<Survey>}
 */
async function survey({ file, policy, deep, keep }) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  /** @type {{report: Survey["report"], details: FindingDetail[]}} */
  const { report, details } = call(encodeRequest("explain", file.name, { policy, deep }), bytes);
  /** @type {Survey["structure"]} */
  const structure = attempt(() => call(encodeRequest("dump", file.name, {}), bytes).report);
  // Cleaning does not look in the picture, and would pass what only the deep check refuses.
  /** @type {Survey["cleaning"]} */
  const cleaning = deep && report.verdict === "invalid" ? "the file is invalid"
    : attempt(() => call(encodeRequest("clean", file.name, { policy, keep: keep ? "all" : [] }), bytes));
  return { bytes, report, details, structure, cleaning };
}

addEventListener("message", async (/** @type {MessageEvent<Order | "about">} */ { data }) => {
  try {
    if (data === "about") {
      postMessage(call(encodeRequest("about", "-", {}), new Uint8Array()).report);
    } else {
      const outcome = await survey(data);
      postMessage(outcome, { transfer: [outcome.bytes.buffer] });
    }
  } catch (error) {
    postMessage(error instanceof Error ? error.message : String(error));
  }
});
