import { SparkContext } from "rddjs";

type Trigram = [string, string, string];

const [data] = process.argv.slice(2);
const sc = new SparkContext();
const counts = sc
  .textFile(`${data}/articles.tsv`)
  .flatMap((line) => {
    const [, body] = line.split("\t");
    const words = body.split(" ").filter(Boolean);
    return words.slice(2).map((third, i): Trigram => [words[i], words[i + 1], third]);
  })
  .map((trigram): [Trigram, number] => [trigram, 1])
  .reduceByKey((x, y) => x + y);

// How many trigrams are seen once, twice and so on, as Good-Turing smoothing needs.
const frequencies = await counts.values().countByValue();
for (const [times, trigrams] of [...frequencies].sort(([a], [b]) => a - b).slice(0, 20)) {
  console.log(`${times} ${trigrams}`);
}
