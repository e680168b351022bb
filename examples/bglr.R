# A method written in R, as real_data.yaml names it.
library(BGLR)

# Fit BayesC to a censored response, by the R package BGLR (Pérez and de los Campos, 2014).
#
# `lower` and `upper` are equal where a row is observed, and infinite on a censored side. Of the
# chain's `iterations`, the first `dropped` are warm-up, and every `thin`-th of the rest is kept.
# BGLR sees standardised columns. The posterior means and the draws that are returned are in the
# units of X, and a constant column has a coefficient of 0.
bayes_c <- function(X, lower, upper, iterations = 6000, dropped = 1000, thin = 5) {
  centre <- colMeans(X)
  spread <- apply(X, 2, sd)
  varies <- spread > 0

  # BGLR writes its draws to files.
  folder <- tempfile()
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  in_folder <- function(name) file.path(folder, name)

  # It takes a censored row as a missing response that lies between a and b.
  is_observed <- lower == upper
  BGLR(
    ifelse(is_observed, lower, NA),
    a = ifelse(is_observed, NA, lower),
    b = ifelse(is_observed, NA, upper),
    ETA = list(list(X = scale(X[, varies]), model = "BayesC", saveEffects = TRUE)),
    nIter = iterations, burnIn = dropped, thin = thin, saveAt = in_folder(""), verbose = FALSE
  )

  # The saved draws are used, because BGLR's own estimate averages in prior draws for the excluded
  # columns. The files of the intercept and the variance hold the warm-up too, which is cut off.
  effects <- readBinMat(in_folder("ETA_1_b.bin"))
  n_draws <- nrow(effects)
  read_kept_draws <- function(name) tail(scan(in_folder(name), quiet = TRUE), n_draws)

  draws <- matrix(0, n_draws, ncol(X))
  draws[, varies] <- sweep(effects, 2, spread[varies], "/")
  intercepts <- read_kept_draws("mu.dat") - drop(draws %*% centre)
  sigmas <- sqrt(read_kept_draws("varE.dat"))
  list(
    coef = colMeans(draws), intercept = mean(intercepts), sigma = mean(sigmas),
    draws = draws, intercept_draws = intercepts, sigma_draws = sigmas
  )
}
