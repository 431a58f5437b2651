import { DateTime, Settings } from "luxon";
import { SparkContext } from "rddjs";

Settings.defaultZone = "Asia/Tokyo";
Settings.defaultLocale = "fr";
Settings.now = () => Date.UTC(2024, 2, 10);
const sc = new SparkContext();
const result = await sc
  .parallelize(["2024-03-01T20:00:00Z", "2023-12-31T18:30:00Z"], 2)
  .map((s) => DateTime.fromISO(s))
  .map((t) => `${t.toFormat("cccc d LLLL HH:mm")}, ${t.toRelative()}`)
  .collect();
console.log(JSON.stringify(result));
