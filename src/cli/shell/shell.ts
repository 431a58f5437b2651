import { inspect } from "node:util";
import * as library from "../../index.js";
import { installLoader } from "../../loader/install.js";
import { errorCode, formatSite, JobError } from "../../messages/errors.js";
import { print } from "../../messages/printing.js";
import { handles } from "../../rdd/handle.js";
import { printPainted, widthOf } from "../../report/terminal.js";
import { launch } from "../../scheduler/launch.js";
import { ExitStatus, exit, printError } from "../exit.js";
import { onCtrlC } from "../interrupt/listen.js";
import { loadSettings, type SettingOptions } from "../settings.js";
import { endWatchers, startWatchers, type WatcherOptions } from "../watchers.js";
import { complete } from "./complete.js";
import { COMMAND, EntryReader } from "./reader.js";
import { Session } from "./session.js";

const HELP = `Type TypeScript. sc is the SparkContext, and all that rddjs exports is ready.
  await sc.parallelize([1, 2, 3]).map((n) => n * 2).collect()
_ is the last result, and a line that starts with a dot goes on from it.
Tab completes, Up recalls, Ctrl-C cancels, and Ctrl-D or .exit leaves.
`;

function display(value: unknown, colors: boolean): string {
  const label = value instanceof library.RDD && handles.get(value)?.node.label;
  if (label) return `RDD[${value.id}] at ${label.operation} at ${formatSite(label.site)}`;
  if (value instanceof library.SparkContext) return `SparkContext on ${value.master}`;
  const { stdout } = process;
  const maxArrayLength = stdout.isTTY ? 100 : null;
  return inspect(value, {
    colors,
    depth: 6,
    breakLength: Math.min(widthOf(stdout), 80),
    maxArrayLength,
  });
}

/** Reads, runs and prints, and goes on whatever fails. */
class Shell {
  hasFailed = false;
  readonly reader: EntryReader;
  readonly #session: Session;
  /** Stops waiting for the entry that is running. */
  #abandon: ((reason: unknown) => void) | undefined;

  constructor(sc: library.SparkContext) {
    this.#session = new Session({ ...library, sc });
    this.reader = new EntryReader((line: string) => complete(line, this.#session.bindings, library.RDD.prototype));
    for (const event of ["unhandledRejection", "uncaughtException"]) process.on(event, (error) => this.#report(error));
    process.on("beforeExit", () =>
      this.#abandon?.(
        new JobError("This awaits a promise that nothing will ever settle", { fix: "check that it is resolved" }),
      ),
    );
  }

  async loop(): Promise<void> {
    for (let text = await this.reader.next(); text !== undefined; text = await this.reader.next()) {
      const command = COMMAND.exec(text)?.[1];
      if (command === "help") process.stdout.write(HELP);
      else if (command) return;
      else await this.#run(text).catch((error) => this.#report(error));
    }
  }

  cancel(): void {
    const reason = new JobError("Cancelled");
    process.stderr.write("\n");
    for (const engine of launch.engines) engine.cancel({ reason });
    this.#abandon?.(reason);
  }

  /** A result that is a promise is awaited, so an action needs no `await` to be shown. */
  async #run(text: string): Promise<void> {
    const value = await new Promise((resolve, reject) => {
      this.#abandon = reject;
      this.#session.evaluate(text).then(resolve, reject);
    });
    if (value === undefined) return;
    this.#session.define("_", value);
    printPainted(process.stdout, ({ level }) => `${display(value, level > 0)}\n`);
  }

  async #report(error: unknown): Promise<void> {
    this.hasFailed = true;
    await printError(error);
  }
}

export async function shell(options: SettingOptions & WatcherOptions): Promise<void> {
  const { overrides, defaults } = await loadSettings(options);
  Object.assign(launch, { overrides, defaults: { "spark.app.name": "rdd shell", ...defaults } });
  const watchers = await startWatchers(options, { isShell: true });
  await installLoader();
  const sc = new library.SparkContext();
  const prompt = new Shell(sc);
  const { isTerminal } = prompt.reader;
  const interrupt = async (status: ExitStatus): Promise<void> => {
    if (launch.isEnding) process.exit(status);
    launch.isEnding = true;
    await Promise.allSettled(Array.from(launch.engines, (engine) => engine.abort(new JobError("Cancelled"))));
    await exit(status);
  };
  onCtrlC(() => (isTerminal ? prompt.cancel() : interrupt(ExitStatus.Interrupted)), { mayKill: !isTerminal });
  for (const signal of ["SIGTERM", "SIGHUP"]) process.on(signal, () => interrupt(ExitStatus.Interrupted));
  process.stdout.on("error", (error) => interrupt(errorCode(error) === "EPIPE" ? ExitStatus.Done : ExitStatus.Failed));
  process.stderr.on("error", () => {});
  process.on("exit", (status) => endWatchers(watchers, status));
  if (isTerminal && !options.quiet) print(process.stdout, `sc is ready on ${sc.master}. Type .help for help.\n`);
  // Not awaited, or the command line's parser would be among the callers in every error.
  void prompt.loop().then(async () => {
    prompt.reader.close();
    await Promise.all(Array.from(launch.engines, (engine) => engine.stop()));
    // A script's caller must learn of an error. At a terminal it has been seen.
    await exit(prompt.hasFailed && !isTerminal ? ExitStatus.Failed : ExitStatus.Done);
  });
}
