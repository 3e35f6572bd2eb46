// Draws the nodes of `dump --json` as a tree. Only the parts that are open are in the document.
/* exported drawStructure */
/* global make, numeral, counted, sentence, drawBytes, hexOffset, visible */

/** @typedef {{node: PartNode, label: string, children: Part[], fault?: Finding, holdsFault: boolean}} Part */

const PARTS_AT_ONCE = 40;
const LONGEST_VALUE = 60;
const KEYS_SHOWN_OTHERWISE = ["kind", "level", "path", "offset", "size", "marker"];

/**
 * @param {PartNode[]} nodes
 * @param {Finding[]} findings
 * @returns {Part[]} The roots.
 */
function growTree(nodes, findings) {
  const faults = new Map(["warning", "error"].flatMap((severity) =>
    findings.filter((finding) => finding.severity === severity).map((finding) => [finding.path, finding])));
  /** @type {Part[]} */
  const roots = [];
  /** @type {Part[]} */
  const ancestors = [];
  for (const node of nodes) {
    ancestors.length = node.level;
    const parent = ancestors.at(-1);
    const label = node.path.slice(parent?.node.path.length).replace(/^\//, "") || node.kind;
    // Several nodes can have one path, as a strip and its JPEG stream do. The first bears the fault.
    const part = { node, label, children: [], fault: faults.get(node.path), holdsFault: false };
    faults.delete(node.path);
    (parent?.children ?? roots).push(part);
    ancestors.push(part);
    if (part.fault) for (const holder of ancestors) holder.holdsFault = true;
  }
  return roots;
}

/**
 * @param {unknown} value
 * @returns {string}
 */
function abbreviate(value) {
  const text = JSON.stringify(Array.isArray(value) ? value.slice(0, LONGEST_VALUE) : value);
  return visible(text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text);
}

/**
 * @param {PartNode} node
 * @returns {string} Its fields, or for an entry its value.
 */
function summaryOf(node) {
  if (node.kind === "entry") {
    const value = node.meaning ?? node.text ?? node.values ?? node.hex;
    if (value === undefined) return "cannot be read";
    return `= ${abbreviate(Array.isArray(value) && value.length === 1 ? value[0] : value)}`;
  }
  // A list is shown as its length, a number that has a name as that name, and a single word without its quotes.
  /** @param {unknown} value */
  const show = (value) => (Array.isArray(value) ? value.length : abbreviate(value).replace(/^"(\w+)"$/, "$1"));
  return Object.entries(node)
    .filter(([key, value]) => !KEYS_SHOWN_OTHERWISE.includes(key) && !(`${key}_name` in node) && value !== false)
    .map(([key, value]) => `${key.replace(/_name$/, "")}=${show(value)}`)
    .join(" ");
}

/**
 * @param {Part} part
 * @param {(part: Part, button: HTMLElement) => void} select
 * @returns {HTMLElement}
 */
function drawPart(part, select) {
  const button = make("button", "part",
    make("strong", "", part.label), " ", make("span", "faint", summaryOf(part.node)));
  if (part.fault) button.append(" ", make("span", `label ${part.fault.severity}`, part.fault.severity));
  button.addEventListener("click", () => select(part, button));
  const toggle = make(part.children.length > 0 ? "button" : "span", "toggle");
  const item = make("li", "", make("div", "row", toggle, button));
  if (part.children.length === 0) return item;

  /** @param {boolean} isOpen */
  const setOpen = (isOpen) => {
    toggle.setAttribute("aria-expanded", String(isOpen));
    if (isOpen) item.append(drawParts(part.children, select));
    else item.querySelector("ul")?.remove();
  };
  toggle.setAttribute("aria-label", `Parts of ${part.label}`);
  toggle.addEventListener("click", () => setOpen(toggle.getAttribute("aria-expanded") === "false"));
  setOpen(part.node.level === 0 || part.holdsFault || part.node.path === "ifd[0]");
  return item;
}

/**
 * Draws the first parts, and each later one that holds a fault. A button stands for each run of the others.
 * @param {Part[]} parts
 * @param {(part: Part, button: HTMLElement) => void} select
 * @returns {HTMLElement}
 */
function drawParts(parts, select) {
  const list = make("ul", "");
  for (let start = 0, end; start < parts.length; start = end) {
    end = start + 1;
    if (start < PARTS_AT_ONCE || parts[start].holdsFault) {
      list.append(drawPart(parts[start], select));
      continue;
    }
    while (end < parts.length && !parts[end].holdsFault) end++;
    const hidden = parts.slice(start, end);
    const more = make("button", "more", `${numeral(hidden.length)} more`);
    const item = make("li", "", more);
    more.addEventListener("click", () => {
      const shown = [...drawParts(hidden, select).children];
      item.replaceWith(...shown);
      shown[0].querySelector("button")?.focus();
    });
    list.append(item);
  }
  return list;
}

/**
 * @param {Survey} survey
 * @returns {HTMLElement}
 */
function drawStructure({ bytes, report, structure }) {
  const section = make("section", "", make("h2", "", "Structure"));
  if (typeof structure === "string" || structure.nodes.length === 0) {
    section.append(make("p", "", sentence(typeof structure === "string" ? structure : "no part can be made out")));
    return section;
  }
  const viewer = make("div", "", make("p", "faint", "Choose a part to see its bytes."));
  const tree = drawParts(growTree(structure.nodes, report.findings), ({ node, label }, button) => {
    tree.querySelector("[aria-current]")?.removeAttribute("aria-current");
    button.setAttribute("aria-current", "true");
    viewer.replaceChildren(
      make("p", "", make("code", "", node.path || label),
        `: ${counted(node.size, "byte")} at 0x${hexOffset(node.offset)}`),
      drawBytes(bytes, node.offset, node.size, 16));
  });
  const holder = make("div", "", tree);
  holder.id = "tree";
  viewer.id = "part-bytes";
  section.append(make("div", "columns", holder, viewer));
  if (structure.omitted || structure.findings.some(({ rule }) => rule.startsWith("limit.")))
    section.append(make("p", "faint", "A limit was reached, so some parts are not listed."));
  return section;
}
