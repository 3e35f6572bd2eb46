// Takes a file, has a worker check it, and shows the outcome. embed.js joins the page's scripts into one.
/* global make, byId, visible, drawVerdict, drawFindingsWithBytes, drawCleaning, drawStructure */

const statusBox = byId("status", HTMLElement);
const resultBox = byId("result", HTMLElement);
const picker = byId("file", HTMLInputElement);
const policyChoice = byId("policy", HTMLSelectElement);
const workerSource = byId("worker", HTMLScriptElement).text;
const workerAddress = URL.createObjectURL(new Blob([workerSource], { type: "text/javascript" }));

/** @type {{file: File, worker: Worker} | undefined} */
let current;

/**
 * Starts a worker for one question. It answers with a string if it fails.
 * @template Answer
 * @param {Order | "about"} order
 * @param {(answer: Answer | string) => void} show
 * @returns {Worker}
 */
function ask(order, show) {
  const worker = new Worker(workerAddress);
  worker.onmessage = ({ data }) => {
    worker.terminate();
    show(data);
  };
  worker.onerror = ({ message }) => show(message || "the browser would not run the checker");
  worker.postMessage(order);
  return worker;
}

/**
 * Replaces all that is shown of a file.
 * @param {string} tone
 * @param {(Node | string)[]} status
 * @param {HTMLElement[]} sections
 * @returns {void}
 */
function display(tone, status, sections = []) {
  const link = resultBox.querySelector("a");
  if (link) URL.revokeObjectURL(link.href);
  statusBox.className = tone;
  statusBox.replaceChildren(...status);
  resultBox.replaceChildren(...sections);
}

/**
 * @param {File} file
 * @param {string} remark
 * @returns {void}
 */
function examine(file, remark = "") {
  current?.worker.terminate();
  display("busy", [`Checking ${visible(file.name)}…`]);
  const order = {
    file,
    policy: policyChoice.value || undefined,
    deep: byId("deep", HTMLInputElement).checked,
    keep: byId("keep", HTMLInputElement).checked,
  };
  const worker = ask(order, (/** @type {Survey | string} */ survey) => {
    if (worker !== current?.worker) return;
    if (typeof survey === "string") {
      display("unreadable", [make("span", "label", "Not checked."), ` ${visible(file.name)}: ${survey}`]);
      return;
    }
    display(survey.report.verdict, [...drawVerdict(file, survey), make("p", "faint", remark)],
      [drawFindingsWithBytes(survey), drawCleaning(file, survey), drawStructure(survey)]);
  });
  current = { file, worker };
}

/**
 * @param {import("../javascript/types.js").BuildInfo | string} info
 * @returns {void}
 */
function showBuild(info) {
  if (typeof info === "string") {
    display("unreadable", [`The checker did not start: ${info}`]);
    return;
  }
  for (const [name, summary] of Object.entries(info.policies))
    policyChoice.append(Object.assign(make("option", "", name), { title: summary }));
  const lacking = Object.keys(info.libraries).filter((library) => !info.libraries[library]);
  byId("about", HTMLElement).append(`tiffvet ${info.version}, without ${lacking.join(", ")}. `,
    "A file that needs one of those is unverified or is not cleaned here, and the page then says so.");
}

byId("choose", HTMLButtonElement).addEventListener("click", () => picker.click());
picker.addEventListener("change", () => {
  if (picker.files?.length) examine(picker.files[0]);
  // Otherwise choosing the same file again, after it was edited, would do nothing.
  picker.value = "";
});
byId("options", HTMLElement).addEventListener("change", () => current && examine(current.file));
addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
});
addEventListener("dragleave", () => document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  const files = event.dataTransfer?.files ?? [];
  if (files.length > 0)
    examine(files[0], files.length > 1 ? `Only the first of ${files.length} files was checked.` : "");
});
ask("about", showBuild);
