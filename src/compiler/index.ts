// The stage compiler. A task loads it once a loop has proved large.
import type { Shortcuts } from "../io/formats/shortcuts.js";
import { print } from "../messages/printing.js";
import type { Work } from "../plan/plan.js";
import { setting } from "../settings/settings.js";
import type { CompiledRun } from "../task/loop/demand.js";
import { frontOf } from "../task/loop/holder.js";
import type { Task } from "../task/task.js";
import { areBuiltinsIntact } from "./builtins/builtins.js";
import { deferOptimisation } from "./emit/tiering.js";
import { Heap } from "./kernels/heap.js";
import { Workbench } from "./kernels/workbench.js";
import { ReaderShortcuts } from "./readers/shortcuts.js";
import { HolderOutlet } from "./stage/holder-outlet.js";
import type { Assignment } from "./stage/outlet.js";
import { ReaderOutlet } from "./stage/reader-outlet.js";
import { Run } from "./stage/run.js";

/** Room for scratch areas and chunks, of which little is ever touched. */
const SPARE = 192 << 20;
/** What one more loop may need of it. */
const ROOM_FOR_A_LOOP = 64 << 20;

/** Null once making one has failed, as under `ulimit -v`. */
let heap: Heap | null | undefined;
const users = new WeakSet<Task>();

deferOptimisation();

function heapFor(task: Task): Heap | null {
  const share = task.host.memory.task;
  try {
    heap = heap === undefined ? new Heap(2 * share + SPARE) : heap;
  } catch {
    heap = null;
  }
  if (!heap || users.has(task)) return heap;
  users.add(task);
  heap.clear();
  return heap;
}

/** Nothing if the loop has to stay on the plain path. */
export function openRun(assignment: Assignment): CompiledRun | undefined {
  const { task, spec } = assignment;
  const memory = heapFor(task);
  if (!memory || (memory.room < ROOM_FOR_A_LOOP && !frontOf(spec.terminal?.holder))) return undefined;
  const show = setting(task.stage.settings, "rdd.optimize.print")
    ? (source: string) => print(process.stderr, `${source}\n`)
    : undefined;
  const bench = new Workbench(memory, show);
  const isForced = setting(task.stage.settings, "rdd.optimize") === "always";
  const outlet = spec.terminal
    ? new HolderOutlet(assignment, spec.terminal, { task, bench: new Workbench(memory, show), isForced })
    : new ReaderOutlet(assignment, bench);
  return new Run(assignment, { task, bench, isForced }, outlet);
}

/** For the reader of a split whose records go through `works`. It must be closed. */
export function openShortcuts(works: readonly Work[], task: Task): Shortcuts | undefined {
  const memory = heapFor(task);
  const hasRoom = memory && memory.room >= 2 * ROOM_FOR_A_LOOP;
  return hasRoom && areBuiltinsIntact() ? new ReaderShortcuts(works, task, memory) : undefined;
}
