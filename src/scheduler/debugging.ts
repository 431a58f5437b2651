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

/** Whether an action's tasks can share the driver's thread. It says which way they run. */
export function fitsInDriver({ needsOwnThread }: Shipment): boolean {
  warn(
    needsOwnThread
      ? "Tasks that need a global of the job's, or a value that a package made before its settings changed, stay on worker threads. VS Code stops there, but Chrome's debugger cannot."
      : "Node's inspector is open, so tasks run one at a time and uncompiled. For their full speed, set rdd.debug=false.",
  );
  return !needsOwnThread;
}
