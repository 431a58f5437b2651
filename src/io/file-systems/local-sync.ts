import fs from "node:fs";
import { errorCode } from "../../messages/errors.js";

/** Whether the system says that it has no such call, or not for this user or this kind of file. */
export function isRefusal(error: unknown): boolean {
  return /^(EINVAL|ENOTSUP|EOPNOTSUPP|ENOSYS|ENOTTY|EBADF|EISDIR|EPERM|EACCES)$/.test(errorCode(error) ?? "");
}

/** Waits until a file or a folder's entries are on the disk, off this thread. */
export async function syncToDisk(path: string): Promise<void> {
  try {
    // Windows flushes only what is open for writing.
    const file = await fs.promises.open(path, process.platform === "win32" ? "r+" : "r");
    await file.sync().finally(() => file.close());
  } catch (error) {
    // Windows cannot sync a folder, and some network and FUSE file systems sync nothing.
    if (!isRefusal(error)) throw error;
  }
}
