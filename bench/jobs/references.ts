import { SparkContext } from "rddjs";

// The dictionary refers to another entry as {Entry}, and to its sources as --Author.
const REFERENCE = /\{(?<entry>[A-Za-z][A-Za-z -]*)\}|--(?<author>[A-Z][a-z]+)/g;

function* referencesIn(line: string) {
  for (const match of line.matchAll(REFERENCE)) {
    const { entry, author } = match.groups as Record<string, string | undefined>;
    yield entry ? `entry:${entry.trim().toLowerCase()}` : `author:${author}`;
  }
}

const [data, output] = process.argv.slice(2);
const sc = new SparkContext();
await sc
  .textFile(`${data}/text.txt`)
  .flatMap(referencesIn)
  .map((name) => [name, 1])
  .reduceByKey((total, n) => total + n)
  .sortBy(([name, count]) => [count, name], false)
  .saveAsTextFile(output);
