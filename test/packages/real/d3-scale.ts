import { scaleLinear, scaleOrdinal, scaleQuantile } from "d3-scale";
import { SparkContext } from "rddjs";

const colour = scaleLinear().domain([0, 100]).range(["white", "steelblue"]);
colour.clamp(true);
const band = scaleQuantile([1, 5, 20, 60, 200], ["low", "high"]);
const rank = scaleOrdinal([1, 2]);
for (const name of ["high", "low"]) rank(name);
const sc = new SparkContext();
const result = await sc
  .parallelize([10, 150], 2)
  .map((n) => [colour(n), band(n), rank(band(n))])
  .collect();
console.log(JSON.stringify(result));
