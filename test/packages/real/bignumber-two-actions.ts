import BigNumber from "bignumber.js";
import { SparkContext } from "rddjs";

const sc = new SparkContext();
const amounts = sc.parallelize(["1", "2"], 2);
const result: string[][] = [];
for (const places of [2, 5, 2]) {
  BigNumber.set({ DECIMAL_PLACES: places });
  result.push(await amounts.map((s) => new BigNumber(s).div(3).toString()).collect());
}
console.log(JSON.stringify(result));
