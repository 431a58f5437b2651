// For code that has no context or task at hand to warn through.

/** Where warnings go. A task sets `task` while it runs, and the scheduler sets `driver`. */
export const outlets: { task?: (message: string) => void; driver?: (message: string) => void } = {};

/** Shows a warning, once for each text. */
export function warn(message: string): void {
  (outlets.task ?? outlets.driver)?.(message);
}
