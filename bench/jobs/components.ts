import { HashPartitioner, SparkContext } from "rddjs";

const [data] = process.argv.slice(2);
const sc = new SparkContext();
const partitioner = new HashPartitioner(4);

const edges = sc
  .textFile(`${data}/friends.txt`)
  .flatMap((line): [number, number][] => {
    const [a, b] = line.split("\t").map((id) => parseInt(id, 10));
    return [
      [a, b],
      [b, a],
    ];
  })
  .partitionBy(partitioner)
  .cache();

// Each person takes the least label among their friends', until the labels' sum stops falling.
let labels = edges.reduceByKey((a, b) => Math.min(a, b)).cache();
let previous = Infinity;
let current = await labels.values().sum();
while (current < previous) {
  const old = labels;
  labels = edges
    .join(old)
    .map(([, [friend, label]]): [number, number] => [friend, label])
    .union(old)
    .reduceByKey((a, b) => Math.min(a, b), partitioner)
    .cache();
  previous = current;
  current = await labels.values().sum();
  old.unpersist();
}

const sizes = [...(await labels.values().countByValue()).values()];
console.log(`${sizes.length} ${sizes.reduce((a, b) => Math.max(a, b))}`);
