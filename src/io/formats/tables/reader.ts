// The Parquet reader, for folders that are tables too.

import { isColumnFolder } from "../../column-folders.js";
import { listInputs } from "../../listing/list-inputs.js";
import type { FileReader } from "../format.js";
import type { ParquetOptions } from "../parquet/options.js";
import type { ParquetSplit } from "../parquet/plan.js";
import { parquetReader } from "../parquet/reader.js";
import { warnOfDeadRows } from "./dead-rows.js";
import { tableKindOf } from "./kinds.js";

export const tableReader: FileReader<ParquetOptions, ParquetSplit> = {
  ...parquetReader,
  async filesOf(folder, entries, options, io) {
    const kind = await tableKindOf(entries, folder.fs);
    if (kind === "Iceberg") {
      const hasData = entries.some(({ name }) => name === "data");
      const listing = { recursive: true, enters: isColumnFolder };
      return hasData ? listInputs(`${folder.label}/data`, listing, io) : undefined;
    }
    if (kind !== "Delta" || options.ignoreTableLog) return undefined;
    return (await import("../delta/table.js")).liveFiles(folder, options, io);
  },
  async plan(files, minPartitions, options, io) {
    const plan = await parquetReader.plan(files, minPartitions, options, io);
    const unlogged = files.filter(({ version }) => !version.isLogged);
    if (!options.ignoreTableLog) await warnOfDeadRows(unlogged, io);
    return plan;
  },
};
