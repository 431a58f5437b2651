import { type Activity, Chore, Dial } from "../../plan/gauge.js";
import type { TaskSuccess } from "../../plan/outcome.js";

const INTERVAL_MS = 1;

/** The back end's half of `--profile`: it looks at a running task's gauge, and adds up the time of each activity. */
export class Sampler {
  readonly #times = new Map<Activity, number>();
  readonly #timer: NodeJS.Timeout;

  constructor(gauge: Float64Array) {
    let last = performance.now();
    this.#timer = setInterval(() => {
      const [now, activity] = [performance.now(), gauge[Dial.Activity]];
      this.#times.set(activity, (this.#times.get(activity) ?? 0) + now - last);
      last = now;
    }, INTERVAL_MS).unref();
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  /** They add up to the task's own time, of which the part that was not seen counts as other. */
  timesOf({ metrics }: TaskSuccess): NonNullable<TaskSuccess["times"]> {
    const known = [...this.#times].filter(([activity]) => activity !== Chore.Other);
    const seen = known.reduce((total, [, ms]) => total + ms, 0);
    const scale = seen > metrics.ms ? metrics.ms / seen : 1;
    return [
      ...known.map(([activity, ms]): [Activity, number] => [activity, ms * scale]),
      [Chore.Other, metrics.ms - seen * scale],
    ];
  }
}
