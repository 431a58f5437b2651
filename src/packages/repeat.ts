// Takes a step again, in a worker.
import { types } from "node:util";
import type { AnyFunction } from "../values/encoding/format.js";
import type { Action } from "./journal.js";

export function perform(action: Action, subject: object, path: readonly PropertyKey[], args: unknown[]): unknown {
  const result = resultOf(action, subject, path, args);
  // The job has dealt with it on the driver.
  if (types.isPromise(result)) result.catch(() => {});
  return result;
}

function resultOf(action: Action, subject: object, path: readonly PropertyKey[], args: unknown[]): unknown {
  const target = subject as Record<PropertyKey, unknown>;
  const [key] = path;
  switch (action) {
    case "call":
      return key === undefined
        ? Reflect.apply(subject as AnyFunction, undefined, args)
        : Reflect.apply(target[key] as AnyFunction, subject, args);
    case "new":
      return Reflect.construct((key === undefined ? subject : target[key]) as AnyFunction, args);
    case "read":
      return path.reduce<unknown>((holder, next) => (holder as typeof target)[next], subject);
    case "set":
      target[key] = args[0];
      return undefined;
    case "delete":
      return void delete target[key];
  }
}

/** Switches off this thread's output, since the driver has printed all that is repeated. Gives the way back. */
export function mute(): () => void {
  const restorers = [process.stdout, process.stderr].map((stream) => {
    const { write } = stream;
    let isMuted = true;
    // A package may keep this function, so it passes text on once the time is over.
    const muted = (...args: unknown[]): boolean => {
      if (!isMuted) return Reflect.apply(write, stream, args);
      (args.find((arg) => typeof arg === "function") as (() => void) | undefined)?.();
      return true;
    };
    stream.write = muted;
    return () => {
      isMuted = false;
      if (stream.write === muted) stream.write = write;
    };
  });
  return () => {
    for (const restore of restorers) restore();
  };
}

/** Runs steps so that the process does not notice: they print nothing, set no variable and leave no exit handler. */
export function unnoticed<T>(work: () => T): T {
  const unmute = mute();
  const { env } = process;
  const events = process as NodeJS.EventEmitter;
  const listeners = new Set(events.eventNames().flatMap((event) => events.rawListeners(event)));
  process.env = { ...env };
  try {
    return work();
  } finally {
    process.env = env;
    for (const event of events.eventNames()) {
      for (const listener of events.rawListeners(event))
        if (!listeners.has(listener)) events.removeListener(event, listener as () => void);
    }
    unmute();
  }
}
