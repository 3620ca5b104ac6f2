# Fits the same simulated data with Heed and with R, where their models coincide, and fails unless the results agree.
# usage: dotnet build -c Release && Rscript benchmarks/beside-r.R
# HEED_UNDER_TEST names another build to time, such as the native one.
# Needs survival, msm and jsonlite (on Debian: r-cran-survival, r-cran-msm, r-cran-jsonlite).
suppressPackageStartupMessages({
  library(survival)
  library(msm)
})

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
build <- file.path(dirname(script), "../src/Heed.Cli/bin/Release/net10.0/Heed.Cli.dll")
tool <- Sys.getenv("HEED_UNDER_TEST")
tool <- if (nzchar(tool)) normalizePath(tool, mustWork = TRUE) else c("dotnet", normalizePath(build, mustWork = TRUE))
setwd(tempdir())

heed <- function(...) {
  json <- system2(tool[1], shQuote(c(tool[-1], ..., "--json", "--quiet")), stdout = TRUE)
  if (!is.null(attr(json, "status"))) stop("heed ended with status ", attr(json, "status"))
  jsonlite::fromJSON(json)
}

# Writes the design's data to the folder, with a model file that does not start from the truth.
simulate <- function(folder, design) {
  writeLines(design, "design.toml")
  heed("simulate", "design.toml", "--out", folder, "--force")
  model <- file.path(folder, "model.toml")
  lines <- readLines(model)
  writeLines(head(lines, match("[parameters]", lines) - 1), model)
  model
}

# The result of some work, with the median time of three runs.
timed <- function(work) {
  seconds <- numeric(3)
  for (run in seq_along(seconds)) seconds[run] <- system.time(result <- work())[["elapsed"]]
  list(result = result, seconds = median(seconds))
}

# Heed's time is its whole process. R's is the fitting call alone, with the data already in memory.
compare <- function(title, model, seconds, estimate, std_error, log_likelihood) {
  ours <- timed(function() heed("fit", model, "--out", "fit"))
  rows <- ours$result$parameters
  stopifnot(setequal(rows$name, names(estimate)))
  order <- match(rows$name, names(estimate))
  gaps <- c(
    estimates = max(abs(rows$estimate - estimate[order])),
    `standard errors, relative` = max(abs(rows$std_error / std_error[order] - 1)),
    `log-likelihood` = abs(ours$result$log_likelihood - log_likelihood)
  )
  cat(sprintf("%s: %d observations, %d parameters\n", title, ours$result$observations, nrow(rows)))
  cat(sprintf("  largest difference in %s: %.1e\n", names(gaps), gaps), sep = "")
  cat(sprintf("  R %.2f s, Heed %.2f s, ratio %.2f\n", seconds, ours$seconds, seconds / ours$seconds))
  stopifnot(gaps < c(1e-4, 1e-3, 1e-4))
}

plain_logit <- function(occasions) {
  model <- simulate("logit", sprintf('
model = "menu"
outside = "none"
utility.formula = "product + price + display"
simulate.occasions = %d
simulate.products = ["a", "b", "c", "d", "e", "f"]
simulate.menu_size = [3, 6]
simulate.covariates = { price = "normal(3, 1)", display = "bernoulli(0.3)" }
[parameters]
"utility.product[b]" = 0.5
"utility.product[c]" = -0.5
"utility.product[d]" = 1.0
"utility.product[e]" = -1.0
"utility.product[f]" = 0.2
"utility.price" = -0.8
"utility.display" = 0.6', occasions))
  choices <- read.csv("logit/choices.csv", stringsAsFactors = TRUE)
  # With one choice a menu, Breslow's likelihood is the exact one.
  theirs <- timed(function() clogit(chosen ~ product + price + display + strata(occasion), choices, method = "breslow"))
  fit <- theirs$result
  estimate <- setNames(coef(fit), paste0("utility.", sub("^product(.+)", "product[\\1]", names(coef(fit)))))
  compare("clogit", model, theirs$seconds, estimate, sqrt(diag(vcov(fit))), fit$loglik[2])
}

# Without links an agent moves to alternative j at her clock's rate times j's logit share, wherever she is. To msm
# that is one intensity for each destination, and one effect of the covariate on all of them.
snapshots <- function(agents) {
  alternatives <- c("none", "a", "b")
  model <- simulate("waves", sprintf('
model = "peers"
alternatives = ["none", "a", "b"]
utility.formula = "0 + alternative"
clock.formula = "1 + x"
simulate.agents = %d
simulate.duration = 5
simulate.gap = 1
simulate.network.peers = 0
simulate.covariates.x = "normal(0, 1)"
[parameters]
"utility.alternative[a]" = 0.5
"utility.alternative[b]" = -0.5
"clock.Intercept" = -0.5
"clock.x" = 0.4', agents))
  waves <- merge(read.csv("waves/snapshots.csv"), read.csv("waves/agents.csv")[c("agent", "x")])
  waves <- waves[order(waves$agent, waves$time), ]
  waves$state <- match(waves$choice, alternatives)
  theirs <- timed(function() {
    msm(state ~ time,
      subject = agent, data = waves, qmatrix = (1 - diag(3)) / 3, covariates = ~x, center = FALSE,
      qconstraint = c(1, 2, 3, 2, 3, 1), constraint = list(x = rep(1, 6)),
      control = list(fnscale = nrow(waves), reltol = 1e-12)
    )
  })
  fit <- theirs$result
  # The logs of the intensities into a, b and none, then the effect of x.
  free <- unname(fit$opt$par)
  rates <- exp(free[1:3])
  estimate <- c(
    `utility.alternative[a]` = free[1] - free[3], `utility.alternative[b]` = free[2] - free[3],
    clock.Intercept = log(sum(rates)), clock.x = free[4]
  )
  jacobian <- rbind(c(1, 0, -1, 0), c(0, 1, -1, 0), c(rates / sum(rates), 0), c(0, 0, 0, 1))
  covariance <- jacobian %*% solve(fit$opt$hessian / 2) %*% t(jacobian)
  compare("msm", model, theirs$seconds, estimate, sqrt(diag(covariance)), -fit$minus2loglik / 2)
}

cat(R.version.string, "with survival", format(packageVersion("survival")), "and msm", format(packageVersion("msm")), "\n")
for (occasions in c(10000, 100000)) plain_logit(occasions)
for (agents in c(500, 5000)) snapshots(agents)
