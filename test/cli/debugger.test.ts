// Acts as a debugger does, over the inspector's protocol.
import { once } from "node:events";
import { SourceMap } from "node:module";
import { decode } from "@jridgewell/sourcemap-codec";
import { expect, test } from "vitest";
import WebSocket from "ws";
import { folderWith, fullTest, startRdd } from "../support.js";

/** One thread's side of the conversation. It puts a breakpoint on `line` of job.ts in each script that holds it. */
function follow(send, { line, expression, stops }) {
  const [answers, maps] = [new Map(), new Map()];
  let id = 0;
  const ask = (method, params) =>
    new Promise((resolve) => {
      answers.set(++id, resolve);
      send(JSON.stringify({ id, method, params }));
    });
  const handlers = {
    "Debugger.scriptParsed"({ scriptId, sourceMapURL }) {
      const map = sourceMapURL?.startsWith("data:") ? JSON.parse(atob(sourceMapURL.split(",")[1])) : undefined;
      if (!map?.sources[0].endsWith("/job.ts")) return;
      maps.set(scriptId, new SourceMap(map));
      const lines = decode(map.mappings).map((segments) => segments.find((segment) => segment[2] === line - 1));
      const lineNumber = lines.findIndex(Boolean);
      if (lineNumber >= 0)
        ask("Debugger.setBreakpoint", { location: { scriptId, lineNumber, columnNumber: lines[lineNumber][0] } });
    },
    async "Debugger.paused"({ callFrames: [{ callFrameId, location }] }) {
      const entry = maps.get(location.scriptId)?.findEntry(location.lineNumber, location.columnNumber);
      const { result } = await ask("Debugger.evaluateOnCallFrame", { callFrameId, expression });
      if (entry) stops.push(`${entry.originalLine + 1}: ${result.value}`);
      ask("Debugger.resume");
    },
  };
  const hear = (text) => {
    const message = JSON.parse(text);
    (answers.get(message.id) ?? handlers[message.method])?.(message.result ?? message.params);
  };
  ask("Debugger.enable").then(() => ask("Runtime.runIfWaitingForDebugger"));
  return { ask, hear, handlers };
}

/** Chrome's debugger sees the main thread alone. VS Code's `seesThreads`. */
async function debug(files, { seesThreads = false, args = [], ...wishes }) {
  const options = { cwd: folderWith(files), nodeOptions: ["--inspect-brk=127.0.0.1:0"] };
  const { output, printed, ended } = startRdd(["run", "job.ts", "--quiet", "--master", "local[2]", ...args], options);
  await printed("For help");
  const socket = new WebSocket(/ws:\S+/.exec(output.stderr)[0]);
  await once(socket, "open");
  const session = { ...wishes, stops: [] };
  const main = follow((text) => socket.send(text), session);
  socket.on("message", main.hear);
  const threads = new Map();
  main.handlers["NodeWorker.attachedToWorker"] = ({ sessionId }) =>
    threads.set(
      sessionId,
      follow((message) => main.ask("NodeWorker.sendMessageToWorker", { sessionId, message }), session),
    );
  main.handlers["NodeWorker.receivedMessageFromWorker"] = ({ sessionId, message }) =>
    threads.get(sessionId).hear(message);
  if (seesThreads) main.ask("NodeWorker.enable", { waitForDebuggerOnStart: true });
  await printed("Waiting for the debugger to disconnect");
  socket.close();
  return { ...(await ended), stops: session.stops };
}

const jobWith = (top) => `import { SparkContext } from "rddjs"; ${top}
interface Sale {
  amount: number;
}
class Total { constructor(readonly sum: number) {} }
const rate: number = 3;
const totals = await new SparkContext()
  .parallelize<Sale>([{ amount: 2 }], 1)
  .map((sale: Sale) => {
    const taxed: number = sale.amount * rate;
    debugger;
    const twice = taxed * 2;
    return [0, new Total(twice)];
  })
  .reduceByKey((a) => a)
  .collect();
console.log(totals, totals[0][1] instanceof Total);`;

const WISHES = { line: 13, expression: "[sale.amount, rate, taxed].join()" };
const EXPECTED = { status: 0, stops: ["11: 2,3,6", "13: 2,3,6"], stdout: "[ [ 0, Total { sum: 12 } ] ] true\n" };

test("a debugger that knows no threads stops on the lines of a callback, with its variables", async () => {
  const args = ["--conf", "rdd.optimize=always"];
  expect(await debug({ "job.ts": jobWith("") }, { ...WISHES, args })).toMatchObject(EXPECTED);
});

test("tasks that need a global set up stay on their threads, and a debugger that knows those stops there", async () => {
  const job = jobWith("globalThis.factor = 2;").replace("taxed * 2", "taxed * factor");
  const run = await debug({ "job.ts": job }, { ...WISHES, seesThreads: true });
  expect(run).toMatchObject({ ...EXPECTED, stderr: expect.stringContaining("stay on worker threads") });
});

fullTest("in the driver's thread, a package is set up once, and zstd is read by the driver and by a task", async () => {
  const job = `import { SparkContext } from "rddjs"; import { names, register } from "registry";
    register("a");
    const sc = new SparkContext();
    await sc.parallelize([{ n: 1 }], 1).saveAsCsvFile("out", { compression: "zstd" });
    console.log(await sc.csvFile("out").map(({ n }) => n + names()).first());`;
  const registry =
    "const all = []; exports.register = (name) => void all.push(name); exports.names = () => all.join();";
  const run = await debug({ "job.ts": job, "node_modules/registry/index.js": registry }, { line: 0, expression: "0" });
  expect(run).toMatchObject({ stdout: "1a\n", stderr: expect.stringContaining("one at a time") });
});

test("in the driver's thread, a rejection that nothing awaits still fails its task", async () => {
  const job = `import { SparkContext } from "rddjs";
    await new SparkContext().range(0, 1).foreach(() => { Promise.reject(new Error("lost")); });`;
  const run = await debug({ "job.ts": job }, { line: 0, expression: "0" });
  expect(run).toMatchObject({ status: 1, stderr: expect.stringContaining("nothing awaited was rejected: lost") });
});
