import { marked } from "marked";
import { SparkContext } from "rddjs";

marked.use({ breaks: true });
marked.use({
  renderer: {
    heading({ tokens, depth }) {
      return `<h${depth + 1} class="doc">${this.parser.parseInline(tokens)}</h${depth + 1}>`;
    },
  },
});
const sc = new SparkContext();
const result = await sc
  .parallelize(["# A *title*", "one\ntwo"], 2)
  .map((text) => marked.parse(text))
  .collect();
console.log(JSON.stringify(result));
