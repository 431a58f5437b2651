import type { Chunk } from "../../../flow/chunks.js";
import { flatMapStream, mapStream, type Stream } from "../../../flow/streams.js";
import { errorMessage } from "../../../messages/errors.js";
import { toJson } from "../../../values/text.js";
import { runParser } from "../../byte-input.js";
import { whyCompressedIsWhole } from "../../codecs/registry.js";
import type { IoContext } from "../../context.js";
import type { InputFile } from "../../listing/list-inputs.js";
import { planSplits, wholeFile } from "../../listing/splits.js";
import type { FileReader, LocatedRecord } from "../format.js";
import { checkChoice, checkFlags } from "../options.js";
import type { Cutter } from "../shortcuts.js";
import { BadRecord } from "../text/bad-record.js";
import { CutOrParse } from "../text/cut-or-parse.js";
import { eachLine, type LineRun, LONG_RUN, toLines } from "../text/line-cutter.js";
import { checkEncoding, type EncodedOptions, TextFile } from "../text/text-file.js";
import { joinedValues } from "./joined-values.js";
import { detectLayout, type Layout } from "./layout.js";
import { type Fault, faultOf, mayPassLimits } from "./limits.js";
import { mayHoldLongIntegers, mayHoldNonFinite, parseExactly, parseWithNonFinite } from "./parse.js";
import { cutValues, ValueScanner } from "./value-cutter.js";

export interface JsonOptions extends EncodedOptions {
  /** A record on each line, one array of records, or objects and arrays one after another. By default detected in each file. */
  readonly layout?: Layout;
  /** Reads `NaN`, `Infinity` and `-Infinity` as numbers. On by default, but off with `skipBadRecords`. */
  readonly allowNaN?: boolean;
  /** Skips records that are not valid JSON, and counts them in the report. */
  readonly skipBadRecords?: boolean;
}

const layoutOf = async (file: TextFile, options: JsonOptions): Promise<Layout> => options.layout ?? detectLayout(file);

async function whyWhole(input: InputFile, options: JsonOptions, io: IoContext): Promise<string | undefined> {
  const layout = await layoutOf(await TextFile.open(wholeFile(input), options, io, "JSON"), options);
  if (layout === "lines") return undefined;
  return `it holds ${layout === "array" ? "one JSON array" : "JSON documents"}, not a record on each line`;
}

const SPANS_LINES = 'pass { layout: "documents" } if a value may take several lines; else mend it';
const isUnclosed = (line: string): boolean => /[[{]/.test(line) && !new ValueScanner().scan(Buffer.from(line), true);

/** Parses the records of one split. */
class RecordParser {
  constructor(
    readonly file: TextFile,
    readonly options: JsonOptions,
  ) {}

  lines(run: LineRun): unknown[] {
    if (run.isUnfinished) return this.values([run]);
    if (!mayPassLimits(run.bytes)) return this.#parseLines(run);
    return [...eachLine(run)].flatMap((line) => (this.#admits(line) ? this.#parseLines(line) : []));
  }

  values(runs: LineRun[]): unknown[] {
    const records: unknown[] = [];
    for (const run of runs) {
      if (!this.#admits(run) || run.isUnfinished) continue;
      const text = this.file.decode(run);
      try {
        records.push(parseExactly(text));
      } catch (error) {
        const fault = this.#recover(text, error, records);
        if (fault) this.#reject(fault, run.offset, 0);
      }
    }
    return records;
  }

  #parseLines(run: LineRun): unknown[] {
    const text = this.file.decode(run);
    const parse = mayHoldLongIntegers(text) ? parseExactly : JSON.parse;
    const records: unknown[] = [];
    let linesPast = 0;
    for (const line of toLines(text)) {
      try {
        if (line !== "") records.push(parse(line));
      } catch (error) {
        const fault = line.trim() !== "" && this.#recover(line, error, records);
        if (fault) this.#reject(isUnclosed(line) ? { ...fault, fix: SPANS_LINES } : fault, run.offset, linesPast);
      }
      linesPast++;
    }
    return records;
  }

  /** Adds the records of text that strict JSON refuses with `error`, if tools write it so. Else gives its fault. */
  #recover(text: string, error: unknown, records: unknown[]): Fault | undefined {
    const { skipBadRecords, allowNaN = !skipBadRecords } = this.options;
    const invalid = (cause: unknown): Fault => ({
      problem: `is not valid JSON: ${errorMessage(cause)}`,
      fix: "mend it",
    });
    const texts = joinedValues(text);
    if (text === "" || (texts[0] === text && !mayHoldNonFinite(text))) return invalid(error);
    let values: unknown[];
    try {
      values = texts.map(parseWithNonFinite);
    } catch (cause) {
      return invalid(texts.length > 1 ? error : cause);
    }
    try {
      if (!allowNaN) texts.forEach(parseExactly);
    } catch {
      return { problem: "holds NaN or Infinity, which only { allowNaN: true } reads", fix: "pass that" };
    }
    for (const value of values) records.push(value);
    return undefined;
  }

  /** Rejects a record that is past a limit. One that is to be skipped is counted only when it is whole. */
  #admits(run: LineRun): boolean {
    if (run.isUnfinished && this.options.skipBadRecords) return false;
    const fault = mayPassLimits(run.bytes) && faultOf(run, this.file.io);
    if (fault) this.#reject(fault, run.offset, 0);
    return !fault;
  }

  #reject({ problem, fix }: Fault, offset: number, linesPast: number): void {
    const fixes = `${fix}, or pass { skipBadRecords: true } to skip such records and count them`;
    const bad = new BadRecord(problem, fixes, () => ({ offset, linesPast }));
    if (!this.options.skipBadRecords) throw bad;
    this.file.skip(bad);
  }
}

function readLines(parser: RecordParser, cutter: Cutter | undefined): Stream<Chunk> {
  const { file } = parser;
  const parse = (run: LineRun): Chunk[] => [parser.lines(run)];
  const lines = new CutOrParse(cutter, { isBetweenRecords: true, parse });
  const runs = file.lines(file.content(), { looksEarly: true, runSize: cutter && LONG_RUN });
  return flatMapStream(runs, (run) => (run.isUnfinished ? parse(run) : lines.read(run)));
}

function valueRuns(file: TextFile, layout: Layout): Stream<LineRun[]> {
  // Such a file has later splits only if it has replaced one of lines. The first split reads it all.
  if (file.start > 0) return [];
  return runParser(file.content().bytes, 0, (input) => cutValues(input, layout === "array", file.io.longestLine));
}

export const jsonReader: FileReader<JsonOptions> = {
  options: ["encoding", "layout", "allowNaN", "skipBadRecords"],
  async plan(files, minPartitions, options, io) {
    await checkEncoding(options);
    checkChoice("layout", options.layout, ["lines", "array", "documents"]);
    checkFlags(options, ["allowNaN", "skipBadRecords"]);
    const reasonFor = (file: InputFile, isLarge: boolean) =>
      whyCompressedIsWhole(file) ?? (isLarge ? whyWhole(file, options, io) : undefined);
    return planSplits(files, minPartitions, { whyWhole: reasonFor }, io);
  },
  takesShortcuts: true,
  async read(split, options, io, shortcuts) {
    const file = await TextFile.open(split, options, io, "JSON");
    const layout = await layoutOf(file, options);
    const parser = new RecordParser(file, options);
    return file.namingLines(
      layout === "lines"
        ? readLines(parser, shortcuts?.jsonLines())
        : mapStream(valueRuns(file, layout), (runs) => parser.values(runs)),
    );
  },
  async locate(split, options, io) {
    const file = await TextFile.open(split, options, io, "JSON");
    const layout = await layoutOf(file, options);
    const parser = new RecordParser(file, options);
    const inFile = await file.traceOffsets();
    const located = (run: LineRun): LocatedRecord[] =>
      (layout === "lines" ? parser.lines(run) : parser.values([run])).map((record) => ({
        offset: inFile(run.offset),
        text: toJson(record) as string,
      }));
    const batches = layout === "lines" ? mapStream(file.lines(), (run) => [...eachLine(run)]) : valueRuns(file, layout);
    return file.namingLines(mapStream(batches, (runs) => runs.flatMap(located)));
  },
};
