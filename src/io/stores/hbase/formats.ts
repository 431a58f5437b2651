// The public face of HBase. What talks to it is imported on first use.

import { checkConstruction } from "../../../signatures/check.js";
import { checkOptionNames } from "../../listing/plan-input.js";
import { checkNameList } from "../options.js";
import type { InputFormat, OutputFormat, RecordWriter, StoreContext } from "../store.js";
import type { HBasePut, HBaseReadOptions, HBaseRow, HBaseWriteOptions, RegionSplit } from "./types.js";

/** Reads an HBase table, with a partition for each region. */
export class HBaseInputFormat<Binary extends boolean = false> implements InputFormat<HBaseRow<Binary>, RegionSplit> {
  constructor(
    readonly table: string,
    readonly options: HBaseReadOptions<Binary> = {},
    ...extras: never[]
  ) {
    checkConstruction(new.target, [table, options, ...extras]);
    checkOptionNames(options, ["url", "startRow", "stopRow", "columns", "binary"]);
    checkNameList("columns", options.columns);
  }

  async getSplits(context: StoreContext): Promise<RegionSplit[]> {
    return (await import("./read.js")).regionSplits(this, context);
  }

  async getRecordReader(split: RegionSplit, context: StoreContext): Promise<AsyncIterable<HBaseRow<Binary>>> {
    return (await import("./read.js")).readRegion(this, split, context) as AsyncIterable<HBaseRow<Binary>>;
  }

  getLocations(split: RegionSplit): readonly string[] {
    return split.hosts;
  }
}

/** Puts rows into an HBase table, in batches. */
export class HBaseOutputFormat implements OutputFormat<HBasePut> {
  constructor(
    readonly table: string,
    readonly options: HBaseWriteOptions = {},
    ...extras: never[]
  ) {
    checkConstruction(new.target, [table, options, ...extras]);
    checkOptionNames(options, ["url", "createWith"]);
    checkNameList("createWith", options.createWith);
  }

  async setupJob(context: StoreContext): Promise<void> {
    await (await import("./write.js")).prepareTable(this, context);
  }

  async getRecordWriter(context: StoreContext): Promise<RecordWriter<HBasePut>> {
    return (await import("./write.js")).openWriter(this, context);
  }
}
