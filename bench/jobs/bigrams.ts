import { SparkContext } from "rddjs";

const [data, output] = process.argv.slice(2);
const sc = new SparkContext();

function tokenize(text: string): string[] {
  return text.toLowerCase().match(/[a-z']+/g) ?? [];
}

function bigramsOf(words: string[]): string[] {
  const bigrams: string[] = [];
  for (let i = 0; i < words.length - 1; i++) {
    bigrams.push(`${words[i]} ${words[i + 1]}`);
  }
  return bigrams;
}

await sc
  .textFile(`${data}/articles.tsv`)
  .map((line) => line.split("\t")[1])
  .map(tokenize)
  .flatMap(bigramsOf)
  .map((bigram) => [bigram, 1])
  .reduceByKey((a, b) => a + b)
  .filter(([, count]) => count >= 5)
  .sortBy(([bigram, count]) => [-count, bigram])
  .map(([bigram, count]) => `${count}\t${bigram}`)
  .saveAsTextFile(output);
