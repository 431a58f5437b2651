import { SparkContext } from "rddjs";
import seedrandom from "seedrandom";

const random = seedrandom("hello.");
for (let i = 0; i < 3; i++) random();
const sc = new SparkContext();
const seeded = await sc
  .parallelize([0, 1], 2)
  .map((i) => seedrandom.alea(`part ${i}`).int32())
  .collect();
const result = [
  seeded,
  await sc
    .parallelize([1, 2], 1)
    .map(() => random())
    .collect(),
];
console.log(JSON.stringify(result));
