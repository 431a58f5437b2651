import { SparkContext } from "rddjs";

const STOP_WORDS = new Set(
  "the and for with that from which are was not his her its any one who has have this into also".split(" "),
);
const MIN_LENGTH = 3;

const isKeyword = (word: string) => word.length >= MIN_LENGTH && !STOP_WORDS.has(word) && !/^\d+$/.test(word);

async function main(data: string) {
  const sc = new SparkContext();
  const commonest = await sc
    .textFile(`${data}/articles.tsv`)
    .map((line) => line.replace(/\[[^\]]*\]/g, "").toLowerCase())
    .flatMap((line) => line.split(/\W+/))
    .filter(isKeyword)
    .map((word) => [word, 1])
    .reduceByKey((a, b) => a + b)
    .takeOrdered(25, (a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1));
  for (const [word, count] of commonest) console.log(`${word} ${count}`);
}

await main(process.argv[2]);
