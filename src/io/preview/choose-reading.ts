import { isColumnFolder } from "../column-folders.js";
import type { IoContext } from "../context.js";
import type { ReadOptions } from "../formats/common-options.js";
import { openContent } from "../formats/content.js";
import { detectFormat, plainName } from "../formats/detect.js";
import type { ReaderName } from "../formats/registry.js";
import { markedEncoding } from "../formats/text/encodings.js";
import { type EncodedOptions, TextFile } from "../formats/text/text-file.js";
import type { InputFile } from "../listing/list-inputs.js";
import { wholeFile } from "../listing/splits.js";
import { guessEncoding } from "./guess-encoding.js";
import { type FormatGuess, guessFormat } from "./guess-format.js";

/** How an input is to be read. */
export interface Reading {
  readonly format: ReaderName;
  /** Those that were given, and those that it turned out to need. */
  readonly options: EncodedOptions;
  /** A text's first file that is not empty. The encoding is that file's. */
  readonly first?: InputFile;
  readonly encoding?: { readonly name: string; readonly source?: "mark" | "guess" };
  /** What plain text may be too. */
  readonly maybe?: FormatGuess["format"];
}

export const TEXTS: readonly ReaderName[] = ["text", "wholeText", "csv", "json"];
const HEAD_BYTES = 64 << 10;

async function firstLines(file: InputFile, options: EncodedOptions, io: IoContext): Promise<string> {
  const { text, isWhole } = await (await TextFile.open(wholeFile(file), options, io, "text")).firstText();
  return isWhole ? text : text.slice(0, text.lastIndexOf("\n") + 1) || text;
}

async function encodingOf(file: InputFile, given: EncodedOptions, io: IoContext): Promise<Reading["encoding"]> {
  const head = await (await openContent(wholeFile(file), io)).head(HEAD_BYTES);
  const marked = markedEncoding(head);
  if (marked) return { name: marked, source: "mark" };
  if (given.encoding !== undefined) return { name: String(given.encoding) };
  const guess = await guessEncoding(head, head.length < HEAD_BYTES);
  return guess ? { name: guess, source: "guess" } : { name: "utf-8" };
}

/** An empty part has some bytes if it is compressed. */
async function firstTwoWithContent(files: readonly InputFile[], io: IoContext): Promise<InputFile[]> {
  const found: InputFile[] = [];
  for (const file of files) {
    const head = await (await openContent(wholeFile(file), io)).head(1);
    if (head.length > 0 && found.push(file) === 2) break;
  }
  return found;
}

/** Without `asked`, it detects the format. */
export async function chooseReading(
  path: string,
  asked: ReaderName | undefined,
  given: ReadOptions,
  io: IoContext,
): Promise<Reading> {
  if (asked && !TEXTS.includes(asked)) return { format: asked, options: given };
  const detected = await detectFormat(path, given.recursive, io);
  const format = asked ?? detected.format;
  const [first, second] = TEXTS.includes(format) ? await firstTwoWithContent(detected.files, io) : [];
  if (!first) return { format, options: given };
  const encoding = await encodingOf(first, given, io);
  const options = encoding?.source === "guess" ? { ...given, encoding: encoding.name } : given;
  const known = { options, encoding, first };
  if (asked || format !== "text" || "delimiter" in given) return { ...known, format };
  const guess = guessFormat(await firstLines(first, options, io), second && (await firstLines(second, options, io)));
  // Only the writers of rows make key=value folders.
  const hasColumns = first.label.split(/[\\/]/).slice(0, -1).some(isColumnFolder);
  const isNamedText = /\.(txt|log|md|text)$/i.test(plainName(first));
  if (guess && (guess.isSure || hasColumns) && !isNamedText) return { ...known, format: guess.format };
  return { ...known, format, options: hasColumns ? { recursive: true, ...options } : options, maybe: guess?.format };
}
