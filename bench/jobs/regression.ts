import { SparkContext } from "rddjs";

type Vector = number[];

const ITERATIONS = 20;
const LEARNING_RATE = 2;

const dot = (a: Vector, b: Vector) => a.reduce((sum, x, i) => sum + x * b[i], 0);
const add = (a: Vector, b: Vector) => a.map((x, i) => x + b[i]);
const scale = (a: Vector, factor: number) => a.map((x) => x * factor);
const sigmoid = (z: number) => 1 / (1 + Math.exp(-z));

const [data] = process.argv.slice(2);
const sc = new SparkContext();
const samples = sc
  .textFile(`${data}/samples.txt`)
  .map((line) => {
    const [label, ...features] = line.split(" ").map(parseFloat);
    return { label, features };
  })
  .cache();

const n = await samples.count();
let weights: Vector = new Array((await samples.first()).features.length).fill(0);
for (let i = 0; i < ITERATIONS; i++) {
  const gradient = await samples
    .map(({ label, features }) => scale(features, sigmoid(dot(weights, features)) - label))
    .reduce(add);
  weights = add(weights, scale(gradient, -LEARNING_RATE / n));
}

const loss = await samples.aggregate(
  0,
  (sum, { label, features }) => {
    const p = sigmoid(dot(weights, features));
    return sum - Math.log(label === 1 ? p : 1 - p);
  },
  (a, b) => a + b,
);
console.log(loss / n, dot(weights, weights));
