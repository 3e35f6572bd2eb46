// The options, the words and the keys are those of the tiffvet command.

export type Verdict = "valid" | "nonconforming" | "unverified" | "invalid";

/** A file's contents. A Node.js Buffer is a view, and a File is a Blob. */
export type Source = ArrayBufferLike | ArrayBufferView | BlobLike;

/** The part of a Blob that is used, so that these types need neither the DOM's nor Node's. */
export interface BlobLike {
  readonly name?: string;
  arrayBuffer(): Promise<ArrayBuffer>;
}

type Limit =
  | "memory" | "work" | "depth" | "ifds" | "entries" | "scans" | "tables" | "inflated" | "blocks" | "pixels"
  | "findings";

/** Such as `maxPixels` or `max_pixels`. Each is a whole number, or a string such as "50M". */
export type Limits = {
  [Name in `max${Capitalize<Limit>}` | `max_${Limit}`]?: number | bigint | string | undefined;
};

export interface CommonOptions extends Limits {
  /** "upload" or "archive". The other options adjust it. */
  policy?: string | undefined;
  /** Ids of rules, or their prefixes, whose warnings become notes. */
  allow?: string | Iterable<string> | undefined;
  /** Ids of rules, or their prefixes, whose warnings and notes become errors. */
  deny?: string | Iterable<string> | undefined;
}

export interface CheckOptions extends CommonOptions {
  /** The name that the sender gave the file, for the note `file.misnamed`. */
  name?: string | undefined;
  /** Only a valid file passes. */
  strict?: boolean | undefined;
  /** Skip compressed data, which leaves it unverified. */
  quick?: boolean | undefined;
  /** Also look in the picture for signs of damage. */
  deep?: boolean | undefined;
}

export interface CleanOptions extends CommonOptions {
  /** Further kinds of metadata to keep, such as "exif". */
  keep?: string | Iterable<string> | undefined;
  /** Called with what was dropped and mended. */
  onReport?: ((report: CleanReport) => void) | undefined;
}

/** A rectangle of pixels, in the image as it is stored. */
export interface Region {
  left: number;
  top: number;
  width: number;
  height: number;
}

/** A rule that was broken, and where. */
export interface Finding {
  rule: string;
  severity: "error" | "warning" | "note";
  offset: number;
  path: string;
  message: string;
  count: number;
  unverified?: true;
  pages?: number[];
  page?: number;
  rows?: [first: number, last: number];
  regions?: Region[];
}

/** What every report says of the input. */
export interface Report {
  file: string;
  format: "tiff" | "jpeg" | "unknown";
  verdict: Verdict;
  findings: Finding[];
}

export interface Result extends Report {
  /** Whether the command would exit with 0. */
  passes: boolean;
  dropped?: number;
  width?: number;
  height?: number;
  page_count?: number;
  quick?: true;
}

/** Something that cleaning dropped, mended or kept. */
export interface Change {
  what: string;
  count: number;
  bytes: number;
  rule?: string;
}

export interface CleanReport extends Report {
  status: "cleaned";
  size: number;
  dropped: Change[];
  mended: Change[];
  kept: Change[];
  findings_dropped?: number;
}

export interface RefusalReport extends Report {
  status: "invalid" | "unverified" | "limit" | "unsupported";
  refusal: string;
  dropped?: number;
}

/** `clean` refused the file. */
export class CleanError extends Error {
  constructor(report: RefusalReport);
  report: RefusalReport;
  status: RefusalReport["status"];
  refusal: string;
  verdict: Verdict;
  findings: Finding[];
}

export interface BuildInfo {
  version: string;
  /** Whether each optional library is built in. */
  libraries: Record<string, boolean>;
  /** The summary of each policy. */
  policies: Record<string, string>;
}

/**
 * Checks a file. A bad file is a result and not an error. It rejects with a TypeError or a RangeError for a faulty
 * argument, and with a RangeError if the file does not fit in WebAssembly's memory.
 */
export function check(data: Source, options?: CheckOptions): Promise<Result>;

/**
 * Gives a valid file that holds the same picture and nothing else. It rejects with a CleanError if the file does not
 * pass or cannot be cleaned, and otherwise as `check` does.
 */
export function clean(data: Source, options?: CleanOptions): Promise<ReturnType<Uint8Array["slice"]>>;

/** Says which version this is, and which of the optional libraries it has. */
export function buildInfo(): Promise<BuildInfo>;
