import { isUtf8Name } from "../../io/formats/text/encodings.js";
import type { Node } from "../../lineage/node.js";
import { stepNode } from "../../lineage/primitives.js";
import { JobError } from "../../messages/errors.js";
import type { Label } from "../../plan/plan.js";
import { badArgument, callback, flag, optionsOf, wholeNumber } from "../arguments.js";
import type { Call } from "../handle.js";

/** Writes a line to the program. */
export type Print = (line: unknown) => void;

/** What follows the command. As in Scala, `null` leaves one out. */
export type PipeArguments<T> = [
  env?: Record<string, string> | ReadonlyMap<string, string> | null,
  printPipeContext?: ((print: Print) => void) | null,
  printRDDElement?: ((record: T, print: Print) => void) | null,
  separateWorkingDir?: boolean,
  bufferSize?: number,
  encoding?: string,
];

function wordsOf(command: string | readonly string[], label: Label): string[] {
  const words = typeof command === "string" ? command.split(/\s+/).filter(Boolean) : command;
  if (!Array.isArray(words) || words.length === 0 || words.some((word) => typeof word !== "string")) {
    throw badArgument(label, "a command, or an array of a program and its arguments", command);
  }
  if (typeof command === "string" && words.some((word) => /^(['"]|[|<>]$)/.test(word))) {
    throw new JobError(`No shell reads pipe's command, so quotes, pipes and redirections mean nothing in: ${command}`, {
      site: label.site,
      fix: 'pass an array, as in pipe(["grep", "two words"]) or pipe(["sh", "-c", script])',
    });
  }
  return [...words];
}

export function pipe({ node, label }: Call, command: string | readonly string[], args: PipeArguments<never>): Node {
  const [env, context, record, hasOwnFolder, bufferSize, encoding] = args;
  // Records go out a batch at a time, whatever this says.
  wholeNumber(bufferSize ?? 1, "bufferSize", 1, label);
  if (typeof (encoding ?? "") !== "string") throw badArgument(label, "the name of an encoding", encoding);
  const printers = [context, record].map((f) => (f === null || f === undefined ? undefined : callback(f, label)));
  const work = {
    kind: "pipe" as const,
    command: wordsOf(command, label),
    env: optionsOf(env ?? undefined, label, "variables") as Record<string, string>,
    printContext: printers[0]?.id,
    printRecord: printers[1]?.id,
    hasOwnFolder: flag(hasOwnFolder ?? false, "separateWorkingDir", label),
    encoding: encoding && !isUtf8Name(encoding) ? encoding : undefined,
  };
  return stepNode(node, label, work, { shipped: printers.filter((printer) => printer !== undefined) });
}
