import type { StoreContext } from "../store.js";
import { Session } from "./session.js";
import type { KeyRange, ReadRequest } from "./types.js";

export async function* readRange(
  { connect, sql }: ReadRequest,
  range: KeyRange,
  context: StoreContext,
): AsyncIterable<unknown> {
  const session = new Session(`read the range ${range.join(" to ")} of a query`, context);
  try {
    const pages = (await session.open(connect)).pages(sql, range)[Symbol.asyncIterator]();
    for (;;) {
      const page = await session.wait(() => pages.next());
      if (page.done) return;
      for (const row of page.value) yield row;
    }
  } finally {
    await session.close();
  }
}
