import { spawn } from "node:child_process";
import type { Chunk } from "../../flow/chunks.js";
import { mapStream, type Stream, transform } from "../../flow/streams.js";
import { LineCutter, toLines } from "../../io/formats/text/line-cutter.js";
import { decodeUtf8, invalidText } from "../../io/formats/text/utf8.js";
import { errorCode, formatSite, JobError } from "../../messages/errors.js";
import type { PartitionStep, Source } from "../../plan/plan.js";
import { preview, toText } from "../../values/text.js";
import { ValueError } from "../../values/value-error.js";
import type { Feed } from "../feed.js";
import type { Task } from "../task.js";
import { surroundingsOf } from "./pipe-surroundings.js";

type PipeStep = PartitionStep & { kind: "pipe" };

const KEPT_STDERR = 2000;

const WRITE_UTF8 =
  'Have the program write UTF-8, as many do under pipe(command, { LC_ALL: "C.UTF-8", PYTHONIOENCODING: "utf-8" }), ' +
  "or name its encoding in pipe's last argument.";

/** How text goes to a program, and comes back. */
interface Wire {
  encode(text: string): string | Buffer;
  readLines(output: Stream<Uint8Array>): Stream<Chunk>;
}

/** A program's output is cut, limited and decoded as a text file is. */
async function wireOf({ command, label: { site }, encoding }: PipeStep, { io, partition }: Task): Promise<Wire> {
  const name = `${command[0]} at ${formatSite(site)}`;
  const label = `pipe's output in partition ${partition} (${name})`;
  const warn = (offset: number): void =>
    io.warn(`encoding of pipe ${name}`, `${invalidText(label, encoding ?? "utf-8", offset)} ${WRITE_UTF8}`);
  const share = { start: 0, end: Infinity };
  const readLines: Wire["readLines"] = (output) =>
    mapStream(transform(output, new LineCutter(share, { label, longestLine: io.longestLine })), ({ bytes, offset }) =>
      toLines(decodeUtf8(bytes, (index) => warn(offset + index))),
    );
  if (encoding === undefined) return { encode: (text) => text, readLines };
  const transcoder = new (await import("../../io/formats/text/transcoder.js")).Transcoder(encoding);
  return {
    encode(text) {
      const bytes = transcoder.encode(text);
      if (transcoder.decode(bytes) === text) return bytes;
      const lost = [...text].find(
        (letter) => letter !== "\ufeff" && transcoder.decode(transcoder.encode(letter)) !== letter,
      );
      if (lost === undefined) return bytes;
      throw new ValueError(
        `The encoding ${encoding} has no ${preview(lost)}`,
        "use UTF-8, or replace such characters first",
      );
    },
    readLines: (bytes) => readLines(transcoder.toUtf8({ bytes, share }, warn).bytes),
  };
}

/** What the program is to read, a batch at a time. */
async function* inputOf(feed: Feed, { printContext, printRecord, label }: PipeStep, task: Task): AsyncIterable<string> {
  let text = "";
  const print = (line: unknown): void => {
    text += `${toText(line)}\n`;
  };
  if (printContext !== undefined) {
    task.during(label, () => task.callback(printContext)(print));
    yield text;
  }
  const printOne = printRecord === undefined ? print : task.callback(printRecord);
  for await (const batch of feed.batches()) {
    text = "";
    for (const record of batch) {
      try {
        printOne(record, print);
      } catch (error) {
        throw task.blame(error, label, [record]);
      }
    }
    yield text;
  }
}

/** Streams the partition through a program, a line for each record, writing and reading at the same time. */
export async function* pipe(feed: Feed, step: PipeStep, source: Source, task: Task): AsyncIterable<Chunk> {
  const { command, label } = step;
  const { site } = label;
  // Before the program starts, since Node drops the output of one that ends while nothing reads it.
  const { encode, readLines } = await wireOf(step, task).catch((error) => Promise.reject(task.blame(error, label)));
  const {
    words: [program, ...args],
    env,
    cwd,
  } = await surroundingsOf(step, source, task);
  const child = spawn(program, args, { env, cwd, windowsHide: true });
  const { pid } = child;
  // A program that did not start has no id, and Node would signal whatever stands in its place.
  const stop = (): void => void (pid !== undefined && child.kill());
  task.onEnd(stop);
  if (pid !== undefined) {
    task.host.noteChild?.(pid, true);
    child.on("exit", () => task.host.noteChild?.(pid, false));
  }
  let stderr = "";
  child.stderr.setEncoding("utf8").on("data", (text: string) => {
    stderr = (stderr + text).slice(-KEPT_STDERR);
    process.stderr.write(text);
  });
  const ended = new Promise<JobError | undefined>((resolve) => {
    child.on("error", (cause) => {
      const fix =
        errorCode(cause) === "ENOENT"
          ? "check that it is installed and on the PATH; no shell reads the command"
          : undefined;
      resolve(new JobError(`pipe cannot start ${program}: ${cause.message}`, { site, fix, cause }));
    });
    child.on("close", (status, signal) => {
      const said = stderr.trim() && `: ${stderr.trim().split("\n").at(-1)}`;
      const ending = signal ? `was ended by ${signal}` : `exited with status ${status}`;
      resolve(
        status === 0
          ? undefined
          : new JobError(`The program of pipe, ${command.join(" ")}, ${ending}${said}`, { site }),
      );
    });
  });

  let upstream: { error: unknown } | undefined;
  async function writeInput(): Promise<void> {
    try {
      for await (const text of inputOf(feed, step, task)) {
        const bytes = task.during(label, () => encode(text));
        // A program such as `head` may stop reading. Its exit status says whether that is a failure.
        if (await new Promise((resolve) => child.stdin.write(bytes, resolve))) break;
        // Lets its output be read while more input is ready.
        await new Promise(setImmediate);
      }
    } catch (error) {
      upstream = { error };
      stop();
    }
    child.stdin.end();
  }
  child.stdin.on("error", () => {});
  const written = writeInput();

  yield* readLines(child.stdout);
  const failure = await ended;
  await written;
  if (upstream) throw upstream.error;
  if (failure) throw failure;
}
