// The entry point of the thread that talks to the bridge. It goes on while the job's thread is busy, or waits for it.
import { statSync } from "node:fs";
import { join } from "node:path";
import type { Readable, Writable } from "node:stream";
import { fileURLToPath } from "node:url";
import { workerData } from "node:worker_threads";
import { errorMessage, formatSite, InputError, RddError, UsageError } from "../../messages/errors.js";
import { entryUrl } from "../../platform/dist.js";
import { setting } from "../../settings/settings.js";
import { Cargo, writeArchive } from "./cargo.js";
import { cachedFile } from "./file-cache.js";
import { bridgeJar, findSpark } from "./installation.js";
import type { LinkData } from "./link.js";
import { checkMaster, Submission, sparkSettings } from "./submission.js";
import { type Message, pipesToParent, receive, send, text } from "./wire.js";

const LONGEST_STOP_MS = 10_000;

const { settings, scratch, port, bell, isHosted } = workerData as LinkData;
const cargo = new Cargo();
let submission: Submission | undefined;
let archives = 0;
let isUp = false;
let isClosing = false;

function tell(message: Message): void {
  port.postMessage(message);
  Atomics.add(bell, 0, 1);
  Atomics.notify(bell, 0);
}

function fail(error: unknown): void {
  const { summary, fix = "", site } = error instanceof RddError ? error : new RddError(errorMessage(error));
  tell([
    "failure",
    site ? `${summary} (${formatSite(site)})` : summary,
    fix,
    error instanceof UsageError ? "usage" : "",
  ]);
}

async function submit(): Promise<{ input: Readable; output: Writable }> {
  const master = setting(settings, "spark.master");
  const spark = await findSpark(master);
  await checkMaster(master);
  const jar = await bridgeJar(spark, scratch);
  if (isClosing) throw new InputError("The context has stopped");
  const isLoud = setting(settings, "rdd.cluster.log");
  submission = new Submission({ spark, jar, scratch }, settings, [], (line) => isLoud && tell(["log", line]));
  const { socket, ended } = submission;
  ended.then(
    (status) => fail(submission?.explain(`Spark ended with ${status === null ? "a signal" : `status ${status}`}`)),
    fail,
  );
  return { input: socket, output: socket };
}

async function listen(input: Readable): Promise<void> {
  const seconds = setting(settings, "rdd.cluster.timeoutSeconds");
  setTimeout(() => {
    const error = submission?.explain(
      `Spark did not start the application in ${seconds} s (rdd.cluster.timeoutSeconds)`,
    );
    if (error && !isUp) fail(error);
  }, seconds * 1000);
  for await (const message of receive(input)) {
    const kind = text(message[0]);
    isUp ||= kind === "up";
    if (kind === "fatal") fail(new InputError(`Spark failed: ${text(message[1]).split("\n")[0]}`));
    else if (kind === "stopped") fail(submission?.explain("Spark stopped the application") ?? "Spark has stopped");
    else tell(message);
  }
}

async function ship(files: readonly string[], output: Writable): Promise<void> {
  if (files.length === 0) return;
  const archive = join(scratch, `rddjs-${++archives}.tgz`);
  await writeArchive(archive, files);
  send(output, ["ship", archive]);
}

async function open(): Promise<Writable> {
  const { input, output } = isHosted ? pipesToParent() : await submit();
  // If it breaks, the end of spark-submit says why.
  listen(input).catch(() => {});
  const hasBudget = settings["rdd.memory"] !== undefined;
  send(output, [
    "start",
    ...sparkSettings(settings).flat(),
    ...["spark.rddjs.node", setting(settings, "rdd.cluster.node")],
    ...["spark.rddjs.entry", fileURLToPath(entryUrl("spark-executor"))],
    ...["spark.rddjs.memory", hasBudget ? setting(settings, "rdd.memory") : 0],
  ]);
  cargo.addRuntime();
  const files = cargo.take();
  const key = files.map((path) => `${path} ${statSync(path).ctimeMs}`);
  if (isHosted) await ship(files, output);
  else send(output, ["ship", await cachedFile("runtime.tgz", key, scratch, (path) => writeArchive(path, files))]);
  return output;
}

async function forward(message: Message, output: Writable): Promise<void> {
  if (message[0] === "bundle") {
    cargo.addBundle(message[2] as Uint8Array);
    await ship(cargo.take(), output);
    send(output, ["blob", ...message.slice(1)]);
  } else if (message[0] === "copy") await ship([text(message[1])], output);
  else send(output, message);
}

async function close(): Promise<void> {
  isClosing = true;
  if (submission) {
    const { child, socket, ended } = submission;
    socket.end();
    // Until the application is up, the bridge may not be reading.
    if (!isUp) child.kill();
    setTimeout(() => child.kill("SIGKILL"), LONGEST_STOP_MS);
    await ended.catch(() => {});
  }
  tell(["closed"]);
}

const opened = open();
let queue: Promise<unknown> = opened.catch(fail);
port.on("message", (message: Message) => {
  if (message[0] === "close") void close();
  else queue = queue.then(async () => forward(message, await opened)).catch(fail);
});
