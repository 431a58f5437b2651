import Joi from "joi";
import { SparkContext } from "rddjs";

const Strict = Joi.defaults((schema) => schema.prefs({ abortEarly: false }));
const range = Strict.object({
  name: Strict.string()
    .custom((s) => s.toUpperCase())
    .required(),
  low: Strict.number().default(0),
  high: Strict.number().greater(Joi.ref("low")).messages({ "number.greater": "high is too low" }),
});
const sc = new SparkContext();
const result = await sc
  .parallelize(
    [
      { name: "a", high: "3" },
      { low: 5, high: 2 },
    ],
    2,
  )
  .map((row) => {
    const { value, error } = range.validate(row);
    return error ? error.message : value;
  })
  .collect();
console.log(JSON.stringify(result));
