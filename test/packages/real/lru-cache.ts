import { LRUCache } from "lru-cache";
import { SparkContext } from "rddjs";

const names = new LRUCache<number, string>({ max: 3, memoMethod: (id) => `unknown ${id}` });
for (const id of [1, 2, 3, 4]) names.set(id, `user ${id}`);
const sc = new SparkContext();
const result = await sc
  .parallelize([1, 4], 2)
  .map((id) => (id === 1 ? names.memo(id) : names.get(id)))
  .collect();
console.log(JSON.stringify(result));
