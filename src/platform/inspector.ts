import type { Session } from "node:inspector";

/** A session with this thread's inspector, which needs no port. Null if Node has none, or may not use it. */
export function openInspector(): Session | null {
  try {
    const session = new (process.getBuiltinModule("node:inspector").Session)();
    session.connect();
    return session;
  } catch {
    return null;
  }
}

/** Whether a debugger can attach, as under `node --inspect` or in VS Code's debug terminal. */
export function isInspected(): boolean {
  return process.features.inspector && process.getBuiltinModule("node:inspector").url() !== undefined;
}
