import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../messages/errors.js";
import { formatDuration } from "../../messages/units.js";
import { type Settings, setting } from "../../settings/settings.js";

/** How long and how often to wait for a server. */
export interface Patience {
  readonly attempts: number;
  /** The longest silence, in milliseconds. */
  readonly timeout: number;
}

const FIRST_PAUSE = 100;
const LONGEST_PAUSE = 5000;
/** Node fires a longer timer at once. */
const LONGEST_TIMER = 2 ** 31 - 1;

export function patienceOf(settings: Settings): Patience {
  const timeout = Math.min(LONGEST_TIMER, setting(settings, "rdd.store.timeoutSeconds") * 1000);
  return { attempts: setting(settings, "rdd.store.attempts"), timeout };
}

export interface FaultDetails {
  /** Whether the same request may succeed later. */
  readonly isPassing?: boolean;
  /** The server's or the system's name for it. */
  readonly code?: string;
  readonly fix?: string;
}

/** Why a request failed. It never wraps a client's own error, whose fields may hold credentials. */
export class Fault extends Error {
  constructor(
    message: string,
    readonly details: FaultDetails = {},
  ) {
    super(message);
  }
}

export function isFault(error: unknown, ...codes: string[]): error is Fault {
  return error instanceof Fault && codes.includes(error.details.code ?? "");
}

/** Words a fault for the user. `action` completes "Cannot ...". Other errors pass as they are. */
export function explain(action: string, error: unknown): unknown {
  if (!(error instanceof Fault)) return error;
  return new InputError(`Cannot ${action}: ${error.message}`, { fix: error.details.fix });
}

/** Counts the failures in a row of one action. */
export class Backoff {
  #failures = 0;

  constructor(
    readonly action: string,
    readonly attempts: number,
  ) {}

  /** Returns, after a pause, if the action should be tried again. Otherwise throws. */
  async after(error: unknown): Promise<void> {
    const isPassing = error instanceof Fault && error.details.isPassing;
    if (!isPassing || ++this.#failures >= this.attempts) throw explain(this.action, error);
    const pause = Math.min(LONGEST_PAUSE, FIRST_PAUSE * 2 ** (this.#failures - 1));
    // Tasks that failed together should not all come back together.
    await sleep(pause * (0.75 + Math.random() / 2));
  }

  progressed(): void {
    this.#failures = 0;
  }
}

export async function retrying<T>(
  action: string,
  { attempts }: Patience,
  attempt: (isRepeat: boolean) => Promise<T>,
): Promise<T> {
  const backoff = new Backoff(action, attempts);
  for (let isRepeat = false; ; isRepeat = true) {
    try {
      return await attempt(isRepeat);
    } catch (error) {
      await backoff.after(error);
    }
  }
}

/** Rejects if `promise` takes longer than `ms`. */
export async function within<T>(ms: number, promise: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const expiry = new Promise<never>((_, reject) => {
    const expire = (): void =>
      reject(Object.assign(new Error(`no answer in ${formatDuration(ms)}`), { code: "SILENT" }));
    timer = setTimeout(expire, ms);
  });
  try {
    return await Promise.race([promise, expiry]);
  } finally {
    clearTimeout(timer);
  }
}
