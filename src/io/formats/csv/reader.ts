import type { Chunk } from "../../../flow/chunks.js";
import { type Stream, transform } from "../../../flow/streams.js";
import { toText } from "../../../values/text.js";
import { whyCompressedIsWhole } from "../../codecs/registry.js";
import type { IoContext } from "../../context.js";
import { planSplits } from "../../listing/splits.js";
import type { FileReader, LocatedRecord } from "../format.js";
import { type Row, rowMaker } from "../rows/rows.js";
import { TextKind } from "../rows/text-types.js";
import type { Cutter } from "../shortcuts.js";
import { Skipper } from "../skipping.js";
import { eachLine, type LineRun, LONG_RUN } from "../text/line-cutter.js";
import { checkEncoding, TextFile } from "../text/text-file.js";
import { type CsvSplit, warnOfOtherColumns, withFirstHeader } from "./first-header.js";
import { type ColumnFinding, decideKinds, emptyFinding, observe, typedValue } from "./inference.js";
import { CSV_OPTIONS, type CsvOptions, checkCsvOptions } from "./options.js";
import { type RowMaker, RowReader, type RowSource } from "./row-reader.js";
import { findEntry } from "./split-entry.js";
import { readTable } from "./table.js";

export interface SurveyedOptions extends CsvOptions {
  readonly kinds?: [name: string, kind: TextKind][];
}

async function openRows(split: CsvSplit, options: CsvOptions, io: IoContext): Promise<RowSource> {
  const file = await TextFile.open(split, options, io, "CSV");
  const table = await readTable(file, options);
  warnOfOtherColumns(split, table.names, io);
  return { file, table, options, entry: await findEntry(file, table) };
}

function readRows<T>(
  source: RowSource,
  makeRow: RowMaker<T>,
  { recut, cutter }: { recut?: (run: LineRun) => Iterable<LineRun>; cutter?: Cutter },
): Stream<Chunk> {
  const { file } = source;
  const { bytes, share } = file.content();
  const runs = file.lines(
    { bytes, share: { start: share.start, end: Infinity } },
    { looksEarly: !recut, runSize: cutter && LONG_RUN },
  );
  const reader = new RowReader(source, share, makeRow, cutter);
  return file.namingLines(transform(recut ? transform(runs, { push: recut }) : runs, reader));
}

function kindsOf({ table }: RowSource, options: SurveyedOptions): TextKind[] {
  const known = new Map(options.kinds);
  return table.names.map((name) => known.get(name) ?? TextKind.Text);
}

function typedRowMaker(source: RowSource, options: SurveyedOptions): (fields: string[]) => Row {
  const makeRow = rowMaker(source.table.names);
  if (!options.kinds && !options.trim && !options.nullValues) return makeRow;
  const kinds = kindsOf(source, options);
  const values: unknown[] = [];
  return (fields) => {
    for (let i = 0; i < kinds.length; i++) values[i] = typedValue(fields[i], kinds[i], options);
    return makeRow(values);
  };
}

export const csvReader: FileReader<SurveyedOptions, CsvSplit, ColumnFinding[]> = {
  options: CSV_OPTIONS,
  async plan(files, minPartitions, options, io) {
    checkCsvOptions(options);
    await checkEncoding(options);
    return withFirstHeader(await planSplits(files, minPartitions, { whyWhole: whyCompressedIsWhole }, io), options, io);
  },
  survey: {
    isNeeded: ({ inferTypes }) => inferTypes === true,
    async of(split, options, io, shortcuts) {
      let findings: ColumnFinding[] = [];
      try {
        const source = await openRows(split, options, { ...io, count() {} });
        findings = source.table.names.map(emptyFinding);
        const observeRow = (fields: string[]): void => {
          for (let i = 0; i < findings.length; i++) observe(findings[i], fields[i], options);
        };
        for await (const _ of readRows(source, observeRow, { cutter: shortcuts?.csvSurvey(source, findings) }));
      } catch (error) {
        // The rows before the damage will be read, so they count.
        await new Skipper(io, true).pass(error, split);
      }
      return findings;
    },
    apply: (options, findings, io) => ({ ...options, kinds: decideKinds(findings.flat(), options, io) }),
  },
  takesShortcuts: true,
  async read(split, options, io, shortcuts) {
    const source = await openRows(split, options, io);
    const makeRow = typedRowMaker(source, options);
    return readRows(source, makeRow, {
      cutter: shortcuts?.csv({ ...source, kinds: kindsOf(source, options), makeRow }),
    });
  },
  async locate(split, options, io) {
    const source = await openRows(split, options, io);
    const inFile = await source.file.traceOffsets();
    const makeRow = typedRowMaker(source, options);
    const locateRow: RowMaker<LocatedRecord> = (fields, { place }) => ({
      offset: inFile(place.offset),
      text: toText(makeRow(fields)),
    });
    return readRows(source, locateRow, { recut: eachLine }) as Stream<LocatedRecord[]>;
  },
};
