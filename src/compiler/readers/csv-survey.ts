// The first pass of `inferTypes`. It counts the plainest values on their bytes, and shows the reader the others.
import { type ColumnFinding, isSettled, observe } from "../../io/formats/csv/inference.js";
import { TextKind } from "../../io/formats/rows/text-types.js";
import type { CsvFile, Cutter } from "../../io/formats/shortcuts.js";
import { CsvViews, isCuttable } from "./csv-views.js";
import type { RunArea } from "./run-area.js";

const LOWER_CASE = 0x20202020;
const [TRUE, FALS, E] = [Buffer.from("true").readInt32LE(), Buffer.from("fals").readInt32LE(), 101];

function survey(fields: CsvViews, offset: number, count: number, finding: ColumnFinding, { options }: CsvFile): void {
  const { bytes, kernels, view: memory } = fields.area.bench.heap;
  for (let i = 0; i < count && !isSettled(finding); i++) {
    const isDate = (finding.kind & TextKind.Date) !== 0;
    const stop = isDate || finding.kind & TextKind.Number ? fields.parseFrom(i, count, offset, isDate) : i;
    finding.typed += stop - i;
    i = stop;
    if (i === count) return;
    const view = fields.area.rows + offset + i * fields.width;
    if (!fields.read(view) || fields.end === fields.start) continue;
    const { start, end } = fields;
    const number = fields.withPoint();
    const word = memory.getInt32(start, true) | LOWER_CASE;
    if (kernels.isDecimal(number, number + (end - start))) finding.kind |= TextKind.Number;
    else if (!Number.isNaN(kernels.parseIsoDate(start, end))) finding.kind |= TextKind.Date;
    else if (end - start === 4 ? word === TRUE : end - start === 5 && word === FALS && (bytes[start + 4] | 32) === E)
      finding.kind |= TextKind.Boolean;
    else {
      observe(finding, fields.text(view), options);
      continue;
    }
    finding.typed++;
  }
}

export function csvSurveyor(source: CsvFile, findings: ColumnFinding[], area: RunArea): Cutter | undefined {
  if (!isCuttable(source.table)) return undefined;
  const fields = new CsvViews(area, source.table, source.options, [...findings.keys()]);
  return {
    open: (lines) => area.open(lines),
    cut(from) {
      const [count, end] = fields.cut(from);
      for (const [i, finding] of findings.entries()) survey(fields, 8 * i, count, finding, source);
      return { end };
    },
  };
}
