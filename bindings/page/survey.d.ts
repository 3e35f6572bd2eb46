// What the page and its worker send each other.
type PartNode = { kind: string; level: number; path: string; offset: number; size: number } & Record<string, unknown>;

interface Order {
  file: File;
  policy: string | undefined;
  deep: boolean;
  keep: boolean;
}

interface FindingDetail {
  length: number;
  clause: string;
  explanation: string;
}

interface Structure {
  nodes: PartNode[];
  omitted?: number;
  findings: import("../javascript/types.js").Finding[];
}

/** A step that failed, as by running out of memory, is its message. */
interface Survey {
  bytes: Uint8Array<ArrayBuffer>;
  report: Omit<import("../javascript/types.js").Result, "passes">;
  details: FindingDetail[];
  structure: Structure | string;
  cleaning:
    | {
        report: import("../javascript/types.js").CleanReport | import("../javascript/types.js").RefusalReport;
        file: Uint8Array<ArrayBuffer>;
      }
    | string;
}
