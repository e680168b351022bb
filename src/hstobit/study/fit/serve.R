# Serve fits of one R function to r_process.py:  Rscript serve.R FILE FUNCTION FOLDER [LOG]
#
# FILE defines FUNCTION(X, lower, upper, ...). Each line "n p seed" of the standard input asks for
# one fit, to the doubles in FOLDER/data. The result goes to FOLDER/answer and FOLDER/numbers, and
# the line "hstobit: answered" then says that it is there. LOG, if it is given, gets a line for
# each file, package and program that R uses, so that a fit is redone when one of them changes.
#
# This code sees base R alone, so nothing that the function defines or removes can change it.
local(envir = new.env(parent = baseenv()), {
  arguments <- commandArgs(trailingOnly = TRUE)
  source_file <- arguments[1]
  function_name <- arguments[2]
  folder <- arguments[3]
  log_path <- arguments[4] # NA if nothing is to be logged

  in_folder <- function(name) file.path(folder, name)

  # Return the user and system time of this process.
  cpu_seconds <- function() sum(proc.time()[1:2])

  # Replace a function of base R, for all code in this process.
  replace_in_base <- function(name, value) {
    unlockBinding(name, baseenv())
    assign(name, value, baseenv())
  }

  # These are base R's own functions, from before they are replaced below.
  original <- mget(c("file", "file.info", "loadNamespace"), baseenv())


  # Logging what is read --------------------------------------------------------------------------

  LONGEST_KEY <- 2000 # characters; R limits the length of a name in an environment
  LONGEST_PATH <- 1000 # bytes; anything longer is text, and no path
  already_noted <- new.env()

  # Add the line `event <tab> modification time <tab> name` to the log, unless it is there already.
  # It is written at once, so that it outlives a crash. reads/watch.py writes the same form.
  note <- function(event, name, time = NA) {
    key <- substr(paste(event, name), 1, LONGEST_KEY)
    if (is.na(log_path) || !is.null(already_noted[[key]])) return()
    if (grepl("\n", name, fixed = TRUE, useBytes = TRUE)) return()
    already_noted[[key]] <- TRUE

    time_text <- if (is.na(time)) "" else sprintf("%.6f", time)
    log <- original$file(log_path, "ab")
    writeLines(paste(event, time_text, name, sep = "\t"), log, useBytes = TRUE)
    close(log)
  }

  # Note an event for each path, made absolute. A "mention" is a word that may name a file, and is
  # noted only if the file exists. A "probe" is a look at whether it does.
  note_paths <- function(event, paths) {
    if (!is.character(paths)) return()
    is_path <- !is.na(paths) & nzchar(paths) & paths != "stdin"
    is_short <- nchar(paths, "bytes") < LONGEST_PATH
    for (path in path.expand(paths[is_path & is_short])) {
      is_absolute <- grepl("^([/\\\\]|[A-Za-z]:)", path, useBytes = TRUE)
      if (!is_absolute) path <- file.path(getwd(), path)
      time <- as.double(original$file.info(path, extra_cols = FALSE)$mtime)
      if (event != "mention" || !is.na(time)) note(event, path, time)
    }
  }

  # Note the folder of each package that is loaded.
  note_namespaces <- function() {
    for (name in setdiff(loadedNamespaces(), "base")) {
      note("r_folder", getNamespaceInfo(name, "path"))
    }
  }

  # Note a connection to a file. One that is made with no mode may later be read or written.
  note_connection <- function(path, mode) {
    if (grepl("^[wa]", mode)) {
      note_paths("write", path)
    } else if (nzchar(mode)) {
      note_paths("open", path)
    } else {
      note_paths("mention", path)
      note_paths("probe", path)
    }
  }

  # Return the first group of each match of a regular expression in one text.
  find_all <- function(pattern, text) {
    match <- gregexpr(pattern, text, perl = TRUE)[[1]]
    if (match[1] == -1) return(character())
    start <- attr(match, "capture.start")[, 1]
    substring(text, start, start + attr(match, "capture.length")[, 1] - 1)
  }

  # Return paths as they are meant by a command that runs in the folder `from`.
  locate <- function(paths, from) {
    ifelse(grepl("^([/\\\\~]|[A-Za-z]:)", paths), paths, file.path(from, paths))
  }

  path_folders <- function() strsplit(Sys.getenv("PATH"), .Platform$path.sep, fixed = TRUE)[[1]]
  usual_folders <- path_folders()

  # Note programs that are run or looked for. A later run looks along the job's PATH only, so any
  # folders that the function has added to it count by their files.
  note_programs <- function(names, from = ".") {
    for (name in as.character(names[!is.na(names)])) {
      paths <- name
      if (basename(name) == name) {
        note("program", name)
        paths <- file.path(setdiff(path_folders(), usual_folders), name)
      }
      for (path in locate(paths, from)) {
        note_paths(if (file.access(path, 1) == 0) "mention" else "program", path)
      }
    }
  }

  # These patterns are explained in reads/programs.py, which splits a command by the same rules.
  SEPARATORS <- "[[:space:]=,;|&<>()'\"`@]+"
  SHELL_WORD <- "('[^']*'|\"[^\"]*\"|[^\\s;|&()]+)"
  FIRST_WORD <- "(?:^|[;|&(`\\n])\\s*(?:\\w+=\\S*\\s+)*['\"]?(?![-\\d])([^\\s;|&<>()'\"`]+)"
  BARE_NAME <- "^[A-Za-z_][A-Za-z0-9_.+-]*$"

  # Note the programs and the files in a line for the shell, which is given in pieces.
  note_command <- function(...) {
    line <- gsub(paste0(">+\\s*", SHELL_WORD), " ", paste(c(...), collapse = " "), perl = TRUE)
    quoted <- c(find_all("'([^']*)'", line), find_all("\"([^\"]*)\"", line))
    spaced <- strsplit(gsub("[\"']", "", line), "[[:space:]]+")[[1]]
    words <- c(spaced, quoted, sub("^[^=]*=", "", quoted), strsplit(line, SEPARATORS)[[1]])
    words <- unique(words[nzchar(words)])
    for (word in grep(BARE_NAME, spaced, value = TRUE)) note("word", word)

    from <- getwd()
    new_folders <- gsub("[\"']", "", find_all(paste0("\\bcd\\s+", SHELL_WORD), line))
    for (new_folder in c(".", new_folders)) {
      from <- locate(new_folder, from)
      note_programs(find_all(FIRST_WORD, line), from)
      note_paths("mention", locate(words, from))
    }
  }

  # Make each named function of base R begin with the expression `hook`. That runs in the
  # function's own frame, so it sees the arguments, and the function behaves as it did.
  watch <- function(names, hook) {
    for (name in names) {
      watched <- get(name, baseenv())
      body(watched) <- call("{", hook, body(watched))
      replace_in_base(name, watched)
    }
  }

  # R has no audit hook. So a fit can be redone when something that it read changes only if these
  # functions are patched, since every read, search and command in R code goes through one of them.
  # In a hook, .(f) stands for our function f itself, which base R could not find by its name.
  watch(c("file", "gzfile", "bzfile", "xzfile"), bquote(.(note_connection)(description, open)))
  watch(c("list.files", "dir", "list.dirs"), bquote(.(note_paths)("list", path)))
  watch("Sys.glob", bquote(.(note_paths)("list", dirname(paths))))
  watch("file.exists", bquote(.(note_paths)("probe", c(...))))
  watch("dir.exists", bquote(.(note_paths)("probe", paths)))
  watch("dir.create", bquote(.(note_paths)("mkdir", path)))
  watch("file.create", bquote(.(note_paths)("write", c(...))))
  watch("file.info", bquote(.(note_paths)("mention", c(...))))
  watch("normalizePath", bquote(.(note_paths)("mention", path)))
  watch("dyn.load", bquote(.(note_paths)("open", x)))
  watch("system", bquote(.(note_command)(command)))
  watch("system2", bquote(.(note_command)(env, shQuote(command), args, stdin)))
  watch("pipe", bquote(.(note_command)(description)))
  watch("Sys.which", bquote(.(note_programs)(names)))
  watch("find.package", bquote(for (name in package) .(note)("r_package", name)))

  # R did these things as it started, before any hook was in place.
  note("write", tempdir())
  note_paths("open", c(".Rprofile", ".Renviron"))
  note_namespaces()


  # Timing the loading of packages ----------------------------------------------------------------

  # This time is reported with each answer, so that it is not counted as fitting. One package may
  # load others, so only the outermost call is timed.
  loading_seconds <- 0
  loading_depth <- 0
  replace_in_base("loadNamespace", function(...) {
    start <- cpu_seconds()
    loading_depth <<- loading_depth + 1
    on.exit({
      loading_depth <<- loading_depth - 1
      if (loading_depth == 0) {
        note_namespaces()
        loading_seconds <<- loading_seconds + cpu_seconds() - start
      }
    })
    original$loadNamespace(...)
  })


  # Answering -------------------------------------------------------------------------------------

  # Return an item of a result as a vector or a matrix. A factor is refused.
  as_numbers <- function(name, value) {
    if (any(rapply(list(value), is.factor))) {
      stop(
        "The function returned ", name, " as a factor, whose codes are not its values. ",
        "Convert it, as with as.numeric(as.character(x)) or as.character(x).",
        call. = FALSE
      )
    }
    if (is.null(dim(value))) value else as.matrix(value)
  }

  # Evaluate `work`, and write its value, its warnings and any error as the answer. R evaluates an
  # argument when it is first used, which here is inside the handlers.
  #
  # Each line of the answer is `kind <tab> name <tab> content`. For an item of the kind "numbers",
  # the content is its shape, and its values follow those of the last such item in their own file.
  answer <- function(work) {
    lines <- character()
    numbers <- numeric()

    add_line <- function(kind, name, content) {
      one_line <- gsub("\\s+", " ", paste(content, collapse = " "))
      lines <<- c(lines, paste(kind, name, one_line, sep = "\t"))
    }
    add_item <- function(name, value) {
      if (is.character(value)) {
        add_line("text", name, value)
      } else if (!is.null(value)) {
        value <- as_numbers(name, value)
        numbers <<- c(numbers, as.double(value))
        shape <- if (is.null(dim(value))) length(value) else dim(value)
        add_line("numbers", name, sprintf("%d", shape))
      }
    }
    add_warning <- function(condition) {
      add_line("warning", "", conditionMessage(condition))
      invokeRestart("muffleWarning")
    }
    add_error <- function(condition) add_line("error", "", conditionMessage(condition))

    loading_seconds <<- 0
    tryCatch(error = add_error, {
      result <- withCallingHandlers(work, warning = add_warning)
      if (!is.list(result)) result <- list(coef = result)
      for (name in names(result)) add_item(name, result[[name]])
    })

    # The function may have left the output diverted, where Python would wait for it for ever.
    while (sink.number() > 0) sink()
    sink(type = "message")

    add_line("loading", "", sprintf("%.6f", loading_seconds))
    writeBin(numbers, in_folder("numbers"))
    writeLines(enc2utf8(lines), in_folder("answer"), useBytes = TRUE)
    cat("\nhstobit: answered\n")
    flush(stdout())
  }


  # Loading the function --------------------------------------------------------------------------

  # Stop unless the function `fit` can be called with the data and the method's options.
  check_arguments <- function(fit, method_options) {
    trial_call <- as.call(c(quote(fit), quote(X), quote(lower), quote(upper), method_options))
    tryCatch(match.call(fit, trial_call), error = function(condition) {
      stop(function_name, "(X, lower, upper, ...) does not take these options: ", conditionMessage(condition))
    })
  }

  method_options <- eval(parse(in_folder("options.R"), encoding = "UTF-8"))

  # The first answer describes R and the function, or says why the function cannot be used.
  answer({
    source(source_file)
    if (!exists(function_name, globalenv(), mode = "function")) {
      stop("there is no function ", function_name)
    }
    fit <- get(function_name, globalenv(), mode = "function")
    check_arguments(fit, method_options)
    list(version = R.version.string, parameters = names(formals(fit)))
  })


  # Serving fits ----------------------------------------------------------------------------------

  # Return the next line of the standard input, or character(0) once Python has closed it. The
  # connection is opened for each request, because the function may close all connections.
  read_request <- function() {
    requests <- file("stdin", "r")
    on.exit(close(requests))
    readLines(requests, 1)
  }

  repeat {
    request <- read_request()
    if (length(request) == 0) break
    request <- as.integer(strsplit(request, " ")[[1]])
    n <- request[1]
    p <- request[2]
    seed <- request[3]

    # The columns are those of X, and then the lower and the upper bounds.
    data <- matrix(readBin(in_folder("data"), "double", as.double(n) * (p + 2)), n)
    fit_to_data <- function(...) {
      fit(data[, seq_len(p), drop = FALSE], data[, p + 1], data[, p + 2], ...)
    }
    set.seed(seed, kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection")
    answer(do.call(fit_to_data, method_options))
  }
})
