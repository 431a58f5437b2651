import type { Stream } from "../../flow/streams.js";
import { catching } from "../../flow/streams.js";
import { type ErrorDetails, errorMessage, InputError, RddError } from "../../messages/errors.js";
import { plural } from "../../messages/units.js";
import { ValueError } from "../../values/value-error.js";
import type { IoContext } from "../context.js";
import type { FileStatus } from "../file-systems/file-system.js";

/** A file whose bytes are not what its name or its reader calls for. */
export class DamagedFile extends InputError {
  constructor(
    readonly label: string,
    problem: string,
    details: ErrorDetails,
  ) {
    super(`${label} ${problem}`, details);
  }
}

/** What a decoder threw, as an error that names the file. `kind` is what the file should be: "gzip", "Parquet". */
export function asDamage(cause: unknown, label: string, kind: string): RddError {
  if (cause instanceof RddError) return cause;
  const reason = cause instanceof ValueError ? cause.summary : errorMessage(cause);
  return new DamagedFile(label, `is cut short, damaged or not ${kind}: ${reason}`, {
    fix: "copy or write the file again, and check that its name says what it is",
    cause,
  });
}

export function namingDamage<T>(stream: Stream<T>, label: string, kind: string): Stream<T> {
  return catching(stream, (cause) => {
    throw asDamage(cause, label, kind);
  });
}

/** For a format that always has a header. Such files are skipped, as in Spark, but they mean that a write failed. */
export function warnOfEmptyFiles(
  files: readonly (FileStatus & { label: string })[],
  kind: string,
  io: IoContext,
): void {
  const empty = files.filter(({ length }) => length === 0);
  if (empty.length === 0) return;
  const others = empty.length > 1 ? `, with ${plural(empty.length - 1, "other")} like it` : "";
  io.warn(`empty ${empty[0].path}`, `${empty[0].label} has no bytes, so it is not ${kind}. It is skipped${others}.`);
}
