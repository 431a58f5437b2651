import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { printWarning } from "../../../messages/printing.js";
import type { Settings } from "../../../settings/settings.js";
import type { Kit, Submission } from "../submission.js";

const LONGEST_CALL_MS = 120_000;
const QUICK_START = "-XX:TieredStopAtLevel=1";

/** A run in cluster mode, as its cluster manager knows it. None of this may depend on the level of Spark's log. */
export interface Application {
  /** For spark-submit. They mark the application, so that it can be found. */
  readonly settings: Settings;
  /** Where to find the job's output, if this line of the log says that it has been submitted. */
  outputAfter(line: string): string | undefined;
  /** Ends it, if it was ever submitted. Ending spark-submit does not. */
  kill(submission: Submission): Promise<void>;
  /** The job's exit status, given that of spark-submit. */
  status(submission: Submission, submitStatus: number | null, interrupted: AbortSignal): Promise<number>;
}

/** What one of Spark's commands prints. */
export async function callSpark({ spark: { home } }: Kit, program: string, args: readonly string[]): Promise<string> {
  const { stdout, stderr } = await promisify(execFile)(join(home, "bin", program), args, {
    env: {
      ...process.env,
      SPARK_HOME: home,
      SPARK_SUBMIT_OPTS: `${QUICK_START} ${process.env.SPARK_SUBMIT_OPTS ?? ""}`,
    },
    timeout: LONGEST_CALL_MS,
    maxBuffer: Infinity,
  });
  return `${stdout}\n${stderr}`;
}

export function warnOfSurvivor(remedy: string): void {
  printWarning(`it may still run: ${remedy}`);
}
