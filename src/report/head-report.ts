// What `rdd head` prints around its table.
import type { ChalkInstance } from "chalk";
import type { ReaderName } from "../io/formats/registry.js";
import { isRow } from "../io/formats/rows/rows.js";
import { withoutSecrets } from "../io/network/addresses.js";
import type { Preview } from "../io/preview/preview.js";
import { escapeControls, escapeInQuotes } from "../messages/printing.js";
import { formatBytes, formatCount, plural } from "../messages/units.js";
import { ABSENT, columnsOf, renderRecords } from "./record-table.js";
import { fill, shorten } from "./terminal.js";

const READERS: Record<ReaderName, [title: string, method: string]> = {
  text: ["text", "textFile"],
  wholeText: ["text, a record for each file", "wholeTextFiles"],
  csv: ["CSV", "csvFile"],
  json: ["JSON", "jsonFile"],
  parquet: ["Parquet", "parquetFile"],
  sequence: ["SequenceFile", "sequenceFile"],
  object: ["object file", "objectFile"],
  binaryFiles: ["bytes, a record for each file", "binaryFiles"],
  binaryRecords: ["records of bytes", "binaryRecords"],
  checkpoint: ["checkpoint", "checkpointFile"],
};
const LAYOUTS = { lines: "JSON Lines", array: "JSON, one array", documents: "JSON documents" };
const SEPARATORS: Record<string, string> = { ",": "comma", ";": "semicolon", "\t": "tab", "|": "bar" };
const SOURCES = { mark: ", by its byte-order mark", guess: ", guessed from its first bytes" };
const LABEL_WIDTH = 11;
const MOST_COLUMNS = 100;

const quoted = (value: unknown): string => escapeInQuotes(JSON.stringify(value));

function typeOf(value: unknown): string {
  if (value === null || value === undefined || value === ABSENT) return value === null ? "null" : "undefined";
  if (typeof value !== "object") return typeof value;
  if (Array.isArray(value)) return "array";
  return isRow(value) && value.constructor === Object
    ? "object"
    : (Object.getPrototypeOf(value)?.constructor?.name ?? "object");
}

function unionOf(values: readonly unknown[]): string {
  const isLast = (type: string): number => Number(type === "null" || type === "undefined");
  return [...new Set(values.map(typeOf))].sort((a, b) => isLast(a) - isLast(b)).join(" | ");
}

/** Each column with its type, as TypeScript would have it. */
function columnsText({ records, typed = records, table }: Preview, width: number): string[] {
  const columns = typed.length > 0 ? columnsOf(typed) : (table?.names ?? []).map((name) => ({ name, values: [""] }));
  const described = columns.slice(0, MOST_COLUMNS).map(({ name, values }) => {
    const type = shorten(escapeControls(unionOf(values)), width >> 1);
    return `${shorten(escapeControls(name), Math.max(width - type.length - 3, 4))}: ${type}`;
  });
  if (columns.length > MOST_COLUMNS) described.push(`and ${formatCount(columns.length - MOST_COLUMNS)} more`);
  return fill(
    described.map((text, i) => (i < described.length - 1 ? `${text},` : text)),
    width,
  );
}

function codeOf(path: string, { format, options }: Preview): string {
  const { recordLength, ...named } = options as Record<string, unknown>;
  const fields = Object.entries(named).map(([name, value]) => `${name}: ${quoted(value)}`);
  const args = [quoted(withoutSecrets(path)), recordLength, fields.length > 0 ? `{ ${fields.join(", ")} }` : undefined];
  return `sc.${READERS[format][1]}(${args.filter((one) => one !== undefined).join(", ")})`;
}

function hintsOf({ records, typed, maybe, encoding }: Preview): string[] {
  const typesIn = (rows: unknown[]): string =>
    columnsOf(rows)
      .map(({ values }) => unionOf(values))
      .join();
  return [
    typed && typesIn(typed) !== typesIn(records) && "It gives strings. For the types above, pass { inferTypes: true }.",
    maybe && `It may be ${maybe.toUpperCase()}: try --as ${maybe}.`,
    encoding?.source === "guess" && "If the letters look wrong, try another --option encoding=NAME.",
  ].filter((hint) => typeof hint === "string");
}

export function renderHead(path: string, preview: Preview, count: number, width: number, paint: ChalkInstance): string {
  const { format, layout, compression, files, bytes, encoding, table, records } = preview;
  const room = Math.max(width - LABEL_WIDTH, 12);
  const kind = [
    layout ? LAYOUTS[layout] : READERS[format][0],
    compression && `compressed with ${compression}`,
    bytes !== undefined && `${formatBytes(bytes)}${files === 1 ? "" : ` in ${plural(files, "file")}`}`,
  ];
  const folded = (text: string | undefined): string[] => (text ? fill(escapeControls(text).split(" "), room) : []);
  const facts: [label: string, lines: string[]][] = [
    ["Format", folded(kind.filter(Boolean).join(", "))],
    ["Encoding", folded(encoding && encoding.name.toUpperCase() + (encoding.source ? SOURCES[encoding.source] : ""))],
    [
      "Separator",
      folded(table && [quoted(table.separator), SEPARATORS[table.separator]?.replace(/.+/, "($&)")].join(" ").trim()),
    ],
    ["Columns", columnsText(preview, room)],
    // One line however long, so that it can be copied.
    ["Read with", [paint.cyan(codeOf(path, preview)), ...hintsOf(preview).flatMap(folded)]],
  ];
  const lines = facts.flatMap(([label, texts]) =>
    texts.map((text, i) => (i === 0 ? paint.bold(label.padEnd(LABEL_WIDTH)) : " ".repeat(LABEL_WIDTH)) + text),
  );
  return `${renderRecords(records, count, width, paint)}\n${lines.join("\n")}\n`;
}
