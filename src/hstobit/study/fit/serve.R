# Serves fits of one R function to r_process.py:  Rscript serve.R FILE FUNCTION FOLDER [LOG]
# Its own code sees base R alone, so nothing that the function defines or removes can change it.
local(envir = new.env(parent = baseenv()), {
  arguments <- commandArgs(trailingOnly = TRUE)
  in_folder <- function(name) file.path(arguments[3], name)
  cpu <- function() sum(proc.time()[1:2])
  replace <- function(name, value) {
    unlockBinding(name, baseenv())
    assign(name, value, baseenv())
  }

  # What is read goes to the log at once, in the form that reads/watch.py describes.
  plain <- mget(c("file", "file.info", "file.exists", "normalizePath", "loadNamespace"), baseenv())
  said <- new.env()
  note <- function(event, name, time = NA) {
    key <- substr(paste(event, name), 1, 2000)
    if (is.na(arguments[4]) || !is.null(said[[key]]) || grepl("\n", name, fixed = TRUE, useBytes = TRUE)) return()
    said[[key]] <- TRUE
    log <- plain$file(arguments[4], "ab")
    writeLines(paste(event, if (is.na(time)) "" else sprintf("%.6f", time), name, sep = "\t"), log, useBytes = TRUE)
    close(log)
  }
  note_paths <- function(event, paths) {
    if (!is.character(paths)) return()
    for (path in path.expand(paths[!is.na(paths) & nzchar(paths) & paths != "stdin" & nchar(paths, "bytes") < 1000])) {
      if (!grepl("^([/\\\\]|[A-Za-z]:)", path, useBytes = TRUE)) path <- file.path(getwd(), path)
      time <- as.double(plain$file.info(path, extra_cols = FALSE)$mtime)
      if (event != "mention" || !is.na(time)) note(event, path, time)
    }
  }
  note_namespaces <- function() {
    for (name in setdiff(loadedNamespaces(), "base")) note("r_folder", getNamespaceInfo(name, "path"))
  }
  # `hear` runs first in the function's own frame, so the function behaves as it did.
  watch <- function(names, hear) {
    for (name in names) {
      watched <- get(name, baseenv())
      body(watched) <- call("{", hear, body(watched))
      replace(name, watched)
    }
  }
  opened <- function(path, mode) {
    note_paths(if (grepl("^[wa]", mode)) "write" else if (nzchar(mode)) "open" else "mention", path)
    if (!nzchar(mode)) note_paths("probe", path)
  }
  words <- function(...) unlist(strsplit(gsub("[\"']", "", as.character(c(...))), " "))
  watch(c("file", "gzfile", "bzfile", "xzfile"), bquote(.(opened)(description, open)))
  watch(c("list.files", "dir", "list.dirs"), bquote(.(note_paths)("list", path)))
  watch("Sys.glob", bquote(.(note_paths)("list", dirname(paths))))
  watch("file.exists", bquote(.(note_paths)("probe", c(...))))
  watch("file.create", bquote(.(note_paths)("write", c(...))))
  watch("file.info", bquote(.(note_paths)("mention", c(...))))
  watch("normalizePath", bquote(.(note_paths)("mention", path)))
  watch("dyn.load", bquote(.(note_paths)("open", x)))
  watch("system", bquote(.(note_paths)("mention", .(words)(command))))
  watch("system2", bquote(.(note_paths)("mention", .(words)(command, args))))
  watch("find.package", bquote(for (name in package) .(note)("r_package", name)))
  note("write", tempdir())
  note_paths("open", c(".Rprofile", ".Renviron"))
  note_namespaces()

  # The time spent loading packages is reported, so that it is not counted as fitting.
  loading <- 0
  depth <- 0
  replace("loadNamespace", function(...) {
    start <- cpu()
    depth <<- depth + 1
    on.exit({
      depth <<- depth - 1
      if (depth == 0) {
        note_namespaces()
        loading <<- loading + cpu() - start
      }
    })
    plain$loadNamespace(...)
  })

  as_numbers <- function(name, value) {
    if (any(rapply(list(value), is.factor))) {
      stop("The function returned ", name, " as a factor, whose codes are not its values. Convert it, as with ",
           "as.numeric(as.character(x)) or as.character(x).", call. = FALSE)
    }
    if (is.null(dim(value))) value else as.matrix(value)
  }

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
          value <- as_numbers(name, value)
          numbers <- c(numbers, as.double(value))
          say("numbers", name, sprintf("%d", if (is.null(dim(value))) length(value) else dim(value)))
        }
      }
    }, error = function(condition) say("error", "", conditionMessage(condition)))
    while (sink.number() > 0) sink()
    sink(type = "message")
    say("loading", "", sprintf("%.6f", loading))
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
    list(version = R.version.string, parameters = names(formals(fit)))
  })

  # The connection is opened for each request, because the function may close them all.
  next_request <- function() {
    requests <- file("stdin", "r")
    on.exit(close(requests))
    readLines(requests, 1)
  }
  while (length(request <- next_request())) {
    request <- as.integer(strsplit(request, " ")[[1]]) # n, p and the seed
    n <- request[1]
    p <- request[2]
    data <- matrix(readBin(in_folder("data"), "double", as.double(n) * (p + 2)), n)
    set.seed(request[3], kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection")
    answer(do.call(function(...) fit(data[, seq_len(p), drop = FALSE], data[, p + 1], data[, p + 2], ...), options))
  }
})
