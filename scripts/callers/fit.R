heed <- function(...) {
  json <- system2("heed", shQuote(c(..., "--json", "--quiet")), stdout = TRUE)
  if (!is.null(attr(json, "status"))) stop("heed ended with status ", attr(json, "status"))
  jsonlite::fromJSON(json)
}

example <- heed("example", "peers", "--out", "my study")
fit <- heed("fit", "my study/model.toml", "--out", "results")
print(fit$parameters[c("name", "estimate", "std_error")])

run <- heed("predict", "my study/model.toml", "--fit", "results/fit.json", "--out", "results")
predictions <- read.csv("results/predictions.csv")
print(tapply(predictions$probability, predictions$alternative, mean))
