import { LineBytes, type Lines } from "../../../flow/chunks.js";
import { flatMapStream, mapStream, type Stream } from "../../../flow/streams.js";
import { runParser } from "../../byte-input.js";
import { whyCompressedIsWhole } from "../../codecs/registry.js";
import { hadoopSetting, type IoContext } from "../../context.js";
import { skippedLength } from "../../listing/read-settings.js";
import { planSplits } from "../../listing/splits.js";
import type { FileReader, LocatedRecord } from "../format.js";
import { checkOption } from "../options.js";
import { cutAtDelimiter } from "./delimiter-cutter.js";
import { eachLine, type LineRun, LONG_RUN, shortRuns, toLines } from "./line-cutter.js";
import { checkEncoding, type EncodedOptions, TextFile, withoutMark } from "./text-file.js";

export interface TextOptions extends EncodedOptions {
  /** What ends a record. By default any of LF, CRLF and CR. */
  readonly delimiter?: string;
}

function toRecords(text: string, delimiter: string | undefined): Iterable<string> {
  if (delimiter === undefined) return toLines(text);
  const records = text.split(delimiter);
  if (records.at(-1) === "") records.pop();
  return records;
}

function allRuns(file: TextFile, delimiter: string | undefined): Stream<LineRun> {
  if (delimiter === undefined) return file.lines(undefined, { runSize: LONG_RUN });
  const { bytes, share } = file.content();
  const limit = { label: file.split.label, longestLine: file.io.longestLine };
  return runParser(bytes, share.start, (input) => cutAtDelimiter(input, Buffer.from(delimiter), share, limit));
}

function* decodeLines(file: TextFile, run: LineRun): Iterable<Lines> {
  for (const short of shortRuns(run)) yield toLines(file.decode(short));
}

function* eachRecord({ bytes, offset }: LineRun, delimiter: string): Iterable<LineRun> {
  for (let start = 0; start < bytes.length; ) {
    const found = bytes.indexOf(delimiter, start);
    const end = found < 0 ? bytes.length : found + Buffer.byteLength(delimiter);
    yield { bytes: bytes.subarray(start, end), offset: offset + start };
    start = end;
  }
}

const recordsOf = (run: LineRun, delimiter: string | undefined): Iterable<LineRun> =>
  delimiter === undefined ? eachLine(run) : eachRecord(run, delimiter);

/** The runs, less the records that Hadoop's setting skips. It measures one with its line end. */
function runsOf(file: TextFile, delimiter: string | undefined): Stream<LineRun> {
  const limit = skippedLength(file.io);
  if (limit === Infinity) return allRuns(file, delimiter);
  return flatMapStream(allRuns(file, delimiter), function* (run): Iterable<LineRun> {
    let from = 0;
    for (const record of recordsOf(run, delimiter)) {
      if (withoutMark(record).length < limit) continue;
      file.io.count("skippedRecords", 1);
      file.warn("long lines", `has lines of ${limit} bytes or more. They are skipped, as line.maxlength asks.`);
      const to = record.offset - run.offset;
      if (from < to) yield { bytes: run.bytes.subarray(from, to), offset: run.offset + from };
      from = to + record.bytes.length;
    }
    if (from < run.bytes.length) yield { bytes: run.bytes.subarray(from), offset: run.offset + from };
  });
}

/** Hadoop's setting stands in for the option, as it does in Spark. */
function delimiterOf(options: TextOptions, io: IoContext): string | undefined {
  return options.delimiter ?? (hadoopSetting(io, "textinputformat.record.delimiter") || undefined);
}

export const textReader: FileReader<TextOptions> = {
  options: ["encoding", "delimiter"],
  async plan(files, minPartitions, options, io) {
    await checkEncoding(options);
    checkOption("delimiter", options.delimiter, "some text", (text) => typeof text === "string" && text !== "");
    return planSplits(files, minPartitions, { whyWhole: whyCompressedIsWhole, mayBeEmpty: true }, io);
  },
  async read(split, options, io) {
    const file = await TextFile.open(split, options, io, "text");
    const delimiter = delimiterOf(options, io);
    return mapStream(runsOf(file, delimiter), (run) =>
      delimiter === undefined
        ? new LineBytes(withoutMark(run), () => decodeLines(file, run))
        : toRecords(file.decode(run), delimiter),
    );
  },
  async locate(split, options, io) {
    const file = await TextFile.open(split, options, io, "text");
    const delimiter = delimiterOf(options, io);
    const inFile = await file.traceOffsets();
    return mapStream(runsOf(file, delimiter), function* (run): Iterable<LocatedRecord> {
      for (const one of recordsOf(run, delimiter)) {
        for (const text of toRecords(file.decode(one), delimiter)) yield { offset: inFile(one.offset), text };
      }
    });
  },
};
