// Sees whether a call touches anything outside this thread, so that such a call is never repeated.
import { createHook } from "node:async_hooks";
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { Duplex, Writable } from "node:stream";
import { pathToFileURL } from "node:url";
import { MessagePort, Worker } from "node:worker_threads";
import { forgetReads, noteRead } from "./file-reads.js";
import { addons } from "./kinship.js";
import { noteTouch, type Tally, tally } from "./tally.js";

/**
 * What a call did beside computing. One that `defers` left work for the next tick, as a new stream does.
 * One that `draws` took random bytes or made a key. A function that was `lent` was called where no note sees it.
 */
export type Effect = "none" | "defers" | "draws" | "waits" | "touches" | "unfinished" | "lent";

const FILE_CHANGERS =
  /^(append|ch|copy|cp|f[cdt]|fsync|fu|l[cu]|link|mk|rename|rm|symlink|truncate|unlink|utimes|write)\w*(?<=Sync)$/;
/** Node has these as resources even when they only compute. */
const PURE_RESOURCES = /^(ZLIB|HASHREQUEST|PBKDF2REQUEST|SCRYPTREQUEST|DERIVEBITSREQUEST)$/;
const unsettled = new Set<number>();
const idleListeners = new Set<() => void>();
let isWatching = false;
let areStreamsMasked = false;

const resources = createHook({
  init(id, type) {
    if (type === "PROMISE") unsettled.add(id);
    if (type === "TickObject") tally.ticks++;
    else if (/^(PROMISE|Microtask|Timeout|Immediate)$/.test(type)) tally.waits++;
    else if (/^(RANDOM|KEY)\w+REQUEST$/.test(type)) tally.draws++;
    else if (!PURE_RESOURCES.test(type)) tally.touches++;
  },
  // Each continuation has a promise of its own, so a call that leaves none unsettled has done all of its work.
  promiseResolve(id) {
    if (unsettled.delete(id)) tally.waits--;
  },
});

type Method = (this: unknown, ...args: unknown[]) => unknown;

function intercept(holder: object, key: string, wrap: (original: Method) => Method): void {
  const original = Reflect.get(holder, key);
  if (typeof original !== "function") return;
  const wrapper = Object.defineProperties(wrap(original), { name: { value: key }, length: { value: original.length } });
  Reflect.set(holder, key, Object.assign(wrapper, original));
}

/** `hear` runs once the call has succeeded. */
function listen(holder: object, key: string, hear: (...args: unknown[]) => void): void {
  intercept(
    holder,
    key,
    (original) =>
      function (...args) {
        const result = original.apply(this, args);
        hear(...args);
        return result;
      },
  );
}

function countTouches(holder: object, keys: readonly string[]): void {
  const counting = (original: Method): Method =>
    function (...args) {
      tally.touches++;
      return original.apply(this, args);
    };
  for (const key of keys) intercept(holder, key, counting);
}

/** Node's hooks miss what is synchronous. Call it before any package loads, as packages keep these functions. */
export function interceptSynchronousEffects(): void {
  countTouches(
    fs,
    Object.keys(fs).filter((key) => FILE_CHANGERS.test(key)),
  );
  countTouches(process.getBuiltinModule("node:child_process"), ["execSync", "execFileSync", "spawnSync"]);
  countTouches(process, ["kill", "_rawDebug"]);
  for (const { prototype } of [Writable, Duplex]) countTouches(prototype, ["write", "end"]);
  for (const { prototype } of [MessagePort, Worker]) countTouches(prototype, ["postMessage"]);
  listen(fs, "openSync", (path, flags = "r") => {
    tally.openFiles++;
    if (isWatching && typeof path === "string" && !path.includes("node_modules")) noteRead(path);
    if (flags !== "r" && flags !== fs.constants.O_RDONLY) tally.touches++;
  });
  listen(fs, "closeSync", () => tally.openFiles--);
  for (const key of ["readSync", "readFileSync"])
    listen(fs, key, (file) => (file === 0 || file === "/dev/stdin") && noteTouch());
  listen(fs, "readFileSync", (path) => {
    if (isWatching && !/^\d+$|node_modules/.test(String(path))) noteRead(path as fs.PathLike);
  });
  listen(process, "dlopen", (_module, path) => {
    addons.push(pathToFileURL(String(path)).href);
    tally.touches++;
  });
  syncBuiltinESMExports();
}

/** Printing does not count, since a worker repeats a call with its output switched off. */
function maskStreams(): void {
  areStreamsMasked = true;
  for (const name of ["stdout", "stderr"] as const) {
    intercept(
      process[name],
      "write",
      (original) =>
        function (...args) {
          const before = { ...tally };
          const result = original.apply(this, args);
          Object.assign(tally, before);
          return result;
        },
    );
  }
}

/** Watches until the running code has returned to the event loop, since the hooks slow every promise. */
export function watch(onIdle?: () => void): Tally {
  if (!areStreamsMasked) maskStreams();
  if (onIdle) idleListeners.add(onIdle);
  if (!isWatching) {
    isWatching = true;
    queueMicrotask(() => {
      isWatching = false;
      resources.disable();
      unsettled.clear();
      forgetReads();
      for (const listener of idleListeners) listener();
    });
    resources.enable();
  }
  return { ...tally };
}

export function effectSince(before: Tally): Effect {
  if (tally.touches > before.touches || tally.openFiles !== before.openFiles) return "touches";
  if (tally.waits !== before.waits) return "waits";
  if (tally.draws > before.draws) return "draws";
  return tally.ticks > before.ticks ? "defers" : "none";
}
