// What the commands that read an input without a job have in common.
import { driverTypes } from "../closures/type-tables.js";
import type { IoContext } from "../io/context.js";
import type { ReadOptions } from "../io/formats/common-options.js";
import { errorCode, UsageError } from "../messages/errors.js";
import { printWarning } from "../messages/printing.js";
import { parseBytes } from "../messages/units.js";
import { type Settings, setting } from "../settings/settings.js";

export function wholeOption(name: string, text: string, least: number, most = Infinity): number {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  const limit = most === Infinity ? "" : ` to ${most} (the setting rdd.limit.partitions)`;
  throw new UsageError(`${name} cannot be "${text}"`, { fix: `give a whole number from ${least}${limit}` });
}

/** A value that is valid JSON is taken as that, so that `header=false` is no string. */
export function readerOptions(pairs: readonly string[] = []): ReadOptions {
  const entryOf = (pair: string): [string, unknown] => {
    const [, name, text] = /^(\w+)=(.*)$/s.exec(pair) ?? [];
    if (!name) throw new UsageError(`--option cannot be "${pair}"`, { fix: "write name=value, such as encoding=gbk" });
    try {
      return [name, JSON.parse(text)];
    } catch {
      return [name, text];
    }
  };
  return Object.fromEntries(pairs.map(entryOf));
}

export function ioFor(given: Settings, blockSize?: string): IoContext {
  if (blockSize !== undefined && !parseBytes(blockSize))
    throw new UsageError(`--block-size cannot be "${blockSize}"`, {
      fix: "give a size such as 128m, or a number of bytes",
    });
  const settings =
    blockSize === undefined
      ? given
      : { ...given, "spark.hadoop.fs.local.block.size": blockSize, "spark.hadoop.fs.s3a.block.size": blockSize };
  const warned = new Set<string>();
  return {
    settings,
    cwd: process.cwd(),
    longestLine: setting(settings, "rdd.limit.lineBytes"),
    types: driverTypes(),
    keeper: {},
    warn: (key, message) => warned.has(key) || (warned.add(key) && printWarning(message)),
    count() {},
  };
}

/** A reader that has seen enough, such as `less`, is no failure. */
export function exitWhenOutputCloses(): void {
  process.stdout.on("error", (error) => process.exit(errorCode(error) === "EPIPE" ? 0 : 1));
}
