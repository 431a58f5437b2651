// Under a debugger, callbacks run as they were written, and in the driver's thread: Chrome's tools see no other.
import { isLoaderInstalled } from "../loader/install.js";
import { warn } from "../messages/warnings.js";
import { isInspected } from "../platform/inspector.js";
import { type Settings, setting } from "../settings/settings.js";
import { launch } from "./launch.js";
import type { Shipment } from "./shipment.js";

/** A profile must show the job as it really runs. */
export function isDebugging(settings: Settings, isRemote = false): boolean {
  return !isRemote && !launch.profiles && setting(settings, "rdd.debug") && isInspected() && isLoaderInstalled();
}

/** Whether an action's tasks can share the driver's thread, which they would otherwise change. */
export function fitsInDriver({ setsUpThread }: Shipment): boolean {
  warn(
    setsUpThread
      ? "Tasks that set up a package or a global stay on worker threads. VS Code stops there, but Chrome's debugger cannot."
      : "Node's inspector is open, so tasks run one at a time and uncompiled. For their full speed, set rdd.debug=false.",
  );
  return !setsUpThread;
}
