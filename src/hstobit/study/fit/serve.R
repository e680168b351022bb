# Serves fits of one R function to r_process.py:  Rscript serve.R FILE FUNCTION FOLDER
local({
  arguments <- commandArgs(trailingOnly = TRUE)
  in_folder <- function(name) file.path(arguments[3], name)
  cpu <- function() sum(proc.time()[1:2])

  # The time spent loading packages is reported, so that it is not counted as fitting.
  loading <- 0
  depth <- 0
  load_namespace <- base::loadNamespace
  unlockBinding("loadNamespace", baseenv())
  assign("loadNamespace", function(...) {
    start <- cpu()
    depth <<- depth + 1
    on.exit({
      depth <<- depth - 1
      if (depth == 0) loading <<- loading + cpu() - start
    })
    load_namespace(...)
  }, baseenv())

  answer <- function(work) {
    lines <- character()
    numbers <- numeric()
    say <- function(kind, name, content) {
      lines <<- c(lines, paste(kind, name, gsub("\\s+", " ", paste(content, collapse = " ")), sep = "\t"))
    }
    loading <<- 0
    tryCatch({
      result <- withCallingHandlers(work, warning = function(condition) {
        say("warning", "", conditionMessage(condition))
        invokeRestart("muffleWarning")
      })
      if (!is.list(result)) result <- list(coef = result)
      for (name in names(result)) {
        value <- result[[name]]
        if (is.character(value)) {
          say("text", name, value)
        } else if (!is.null(value)) {
          if (!is.null(dim(value))) value <- as.matrix(value)
          numbers <- c(numbers, as.double(value))
          say("numbers", name, if (is.null(dim(value))) length(value) else dim(value))
        }
      }
    }, error = function(condition) say("error", "", conditionMessage(condition)))
    say("loading", "", loading)
    writeBin(numbers, in_folder("numbers"))
    writeLines(enc2utf8(lines), in_folder("answer"), useBytes = TRUE)
    cat("\nhstobit: answered\n")
    flush(stdout())
  }

  options <- eval(parse(in_folder("options.R"), encoding = "UTF-8"))
  answer({
    source(arguments[1])
    if (!exists(arguments[2], globalenv(), mode = "function")) stop("there is no function ", arguments[2])
    fit <- get(arguments[2], globalenv(), mode = "function")
    tryCatch(match.call(fit, as.call(c(quote(fit), quote(X), quote(lower), quote(upper), options))),
      error = function(condition) stop(arguments[2], "(X, lower, upper, ...) fails to bind: ", conditionMessage(condition))
    )
    list(version = R.version.string)
  })

  requests <- file("stdin", "r")
  while (length(request <- readLines(requests, 1))) {
    request <- as.integer(strsplit(request, " ")[[1]])  # n, p and the seed
    n <- request[1]
    p <- request[2]
    data <- matrix(readBin(in_folder("data"), "double", as.double(n) * (p + 2)), n)
    set.seed(request[3], kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection")
    answer(do.call(function(...) fit(data[, seq_len(p), drop = FALSE], data[, p + 1], data[, p + 2], ...), options))
  }
})
