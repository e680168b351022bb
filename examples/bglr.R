# BayesC for a censored response, by the R package BGLR (Pérez and de los Campos, 2014), on standardised columns.
library(BGLR)

bayes_c <- function(X, lower, upper, iterations = 6000, dropped = 1000, thin = 5) {
  centre <- colMeans(X)
  spread <- apply(X, 2, sd)
  varies <- spread > 0
  folder <- tempfile()
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  saved <- function(name) file.path(folder, name)

  is_observed <- lower == upper
  BGLR(
    ifelse(is_observed, lower, NA),
    a = ifelse(is_observed, NA, lower), b = ifelse(is_observed, NA, upper),
    ETA = list(list(X = scale(X[, varies]), model = "BayesC", saveEffects = TRUE)),
    nIter = iterations, burnIn = dropped, thin = thin, saveAt = saved(""), verbose = FALSE
  )
  # The saved draws are used, because BGLR's own estimate averages in prior draws for the excluded columns.
  effects <- readBinMat(saved("ETA_1_b.bin"))
  kept <- function(name) tail(scan(saved(name), quiet = TRUE), nrow(effects))
  draws <- matrix(0, nrow(effects), ncol(X))
  draws[, varies] <- sweep(effects, 2, spread[varies], "/")
  intercepts <- kept("mu.dat") - drop(draws %*% centre)
  sigmas <- sqrt(kept("varE.dat"))
  list(
    coef = colMeans(draws), intercept = mean(intercepts), sigma = mean(sigmas),
    draws = draws, intercept_draws = intercepts, sigma_draws = sigmas
  )
}
