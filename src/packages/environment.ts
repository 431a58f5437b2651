// `process.env` and the time zone in tasks. Threads share the driver's variables; other machines do not.
import { asWord } from "./globals.js";

/** What another machine needs of the driver's environment. */
export interface Environment {
  /** The variables that the job has set or deleted, and the time zone. */
  readonly changed: Record<string, string | undefined>;
  /** Those that callbacks name. One that the machine has itself stays its own. */
  readonly named: Record<string, string | undefined>;
}

let atStart: NodeJS.ProcessEnv | undefined;
let zone = process.env.TZ;

/** Call it on the driver, before the job runs. */
export function noteEnvironment(): void {
  atStart ??= { ...process.env };
}

/** The variables that some code may read. */
export function variablesNamedIn(code: string): string[] {
  return /\benv\b/.test(code) ? Object.keys(process.env).filter((name) => name !== "_" && asWord(name).test(code)) : [];
}

export function describeEnvironment(named: Iterable<string>): Environment {
  const valuesOf = (names: Iterable<string>): Environment["named"] =>
    Object.fromEntries(Array.from(names, (name) => [name, process.env[name]]));
  const changed = Object.keys({ ...atStart, ...process.env }).filter((name) => atStart?.[name] !== process.env[name]);
  const TZ = process.env.TZ ?? Intl.DateTimeFormat().resolvedOptions().timeZone;
  return { changed: { ...valuesOf(changed), TZ }, named: valuesOf(named) };
}

function setVariable(name: string, value: string | undefined): void {
  if (value === undefined) delete process.env[name];
  else process.env[name] = value;
}

/** What earlier tasks brought, with the machine's own value. */
const replaced = new Map<string, string | undefined>();

/** Call it before each task, with an `environment` on another machine. */
export function enterEnvironment(environment: Environment | undefined): void {
  if (environment) {
    const own = (name: string): string | undefined => (replaced.has(name) ? replaced.get(name) : process.env[name]);
    const lacking = Object.entries(environment.named).filter(([name]) => own(name) === undefined);
    const wanted = new Map([...replaced, ...lacking, ...Object.entries(environment.changed)]);
    for (const [name, value] of wanted) {
      replaced.set(name, own(name));
      if (process.env[name] !== value) setVariable(name, value);
    }
  }
  if (process.env.TZ === zone) return;
  // Node tells only the thread that sets the variable.
  zone = process.env.TZ;
  setVariable("TZ", zone);
}
