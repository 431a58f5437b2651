// JavaScript has no way to see a closure's variables, but the inspector has, and needs no port for this thread's own.

import type { Session } from "node:inspector";
import { openInspector } from "../platform/inspector.js";

const HATCH = "rddjs.inspected";
const objectGroup = HATCH;

interface Scope {
  readonly description: string;
  readonly object: object;
}

interface Reply {
  readonly result?: { objectId?: string };
  readonly internalProperties?: { name: string; value?: { objectId?: string } }[];
}

let session: Session | null | undefined;

/** On its own thread the inspector answers before `post` returns. */
function ask(method: string, params: object): Reply {
  let reply: Reply = {};
  session?.post(method, params, (_error, answer) => {
    reply = answer ?? {};
  });
  return reply;
}

/** Copies of the scopes around a function, the innermost first, less the global one. */
export function scopesOf(target: object): object[] {
  if (session === undefined) session = openInspector();
  const hatch: { target: object; scopes?: Scope[] } = { target };
  Object.defineProperty(globalThis, HATCH, { value: hatch, configurable: true });
  try {
    const found = ask("Runtime.evaluate", { expression: `globalThis["${HATCH}"].target`, objectGroup });
    const { internalProperties = [] } = ask("Runtime.getProperties", {
      objectId: found.result?.objectId,
      ownProperties: true,
    });
    const objectId = internalProperties.find(({ name }) => name === "[[Scopes]]")?.value?.objectId;
    const functionDeclaration = `function () { globalThis["${HATCH}"].scopes = this; }`;
    if (objectId) ask("Runtime.callFunctionOn", { objectId, functionDeclaration });
  } finally {
    Reflect.deleteProperty(globalThis, HATCH);
    ask("Runtime.releaseObjectGroup", { objectGroup });
  }
  return Array.from(hatch.scopes ?? [])
    .filter(({ description }) => !/^(Global|Script)/.test(description))
    .map(({ object }) => object);
}
