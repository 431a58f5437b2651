import Handlebars from "handlebars";
import { SparkContext } from "rddjs";

const unit = "kg";
Handlebars.registerHelper("weight", (n: number) => new Handlebars.SafeString(`<b>${n} ${unit}</b>`));
Handlebars.registerPartial("item", "{{name}}: {{weight mass}}");
const render = Handlebars.compile("<li>{{> item}}</li>");
const sc = new SparkContext();
const result = await sc
  .parallelize(
    [
      { name: "R&D", mass: 2 },
      { name: "tea", mass: 5 },
    ],
    2,
  )
  .map((row) => render(row))
  .collect();
console.log(JSON.stringify(result));
