import { UsageError } from "../messages/errors.js";

export enum ExitStatus {
  Done = 0,
  Failed = 1,
  WrongUsage = 2,
  Interrupted = 130,
}

/** Prints an error, and gives the status that it calls for. */
export async function printError(error: unknown): Promise<ExitStatus> {
  const { printPainted, renderError } = await import("../report/index.js");
  printPainted(process.stderr, (paint) => renderError(error, paint));
  return error instanceof UsageError ? ExitStatus.WrongUsage : ExitStatus.Failed;
}

/** Exits, whatever is still pending, once the output has been handed over. */
export async function exit(status: ExitStatus): Promise<never> {
  await Promise.all(
    [process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write("", resolve))),
  );
  process.exit(status);
}
