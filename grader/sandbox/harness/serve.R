# Answer calls of a student's R functions, one for each line of input.
# Students redefine even `+`, so nothing here is looked up in the global environment.
local(envir = new.env(parent = baseenv()), {
  options(warn = -1, keep.source = TRUE, expressions = 5000)
  here <- Sys.getenv("OPTIGRADE_CODE")
  for (part in c("loading.R", "stand_ins.R")) sys.source(file.path(here, part), environment())

  path <- list()

  optigrade_watched <- function(order, size, formula) {
    environment(formula) <- baseenv()
    function(...) {
      point <- list(...)
      if (size > 1 && length(point) == 1) point <- as.list(point[[1]])
      if (length(point) != size) stop("the objective takes a point of ", size, " coordinates, not ", length(point))
      x <- unlist(point, use.names = FALSE)
      # More points at once are a plot.
      if (is.numeric(x) && length(x) <= (if (size == 1) 8 else size) && length(path) < 20000) {
        for (own in if (size == 1) x else list(x)) path[[length(path) + 1]] <<- c(order, own)
      }
      do.call(formula, unname(point))
    }
  }

  quoted <- function(text) {
    text <- iconv(text, to = "UTF-8", sub = "?")
    paste0('"', gsub("\n", " ", gsub('(["\\\\])', "\\\\\\1", text)), '"')
  }
  listed <- function(parts) paste0("[", paste(parts, collapse = ","), "]")
  numbers <- function(x) listed(sub("Inf", "Infinity", sub("NA", "NaN", sprintf("%.17g", as.double(x)))))

  plain <- function(value, depth = 0) {
    if (isS4(value) && !is.environment(value)) value <- attributes(value)
    if (is.environment(value)) value <- as.list(as.environment(value))
    if (is.data.frame(value)) value <- as.matrix(value)
    value <- unclass(value)
    if (is.complex(value)) value <- if (any(Im(value) != 0, na.rm = TRUE)) "complex" else Re(value)
    if (depth > 5 || !(is.atomic(value) || is.list(value))) return("null")
    if (is.character(value)) return(quoted(paste(value, collapse = " ")))
    if (isTRUE(value) || isFALSE(value)) return(tolower(value))
    if (is.atomic(value)) return(if (is.matrix(value)) listed(apply(value, 1, numbers)) else numbers(value))
    parts <- vapply(value, plain, "", depth + 1)
    if (is.null(names(value)) || !all(nzchar(names(value)))) return(listed(parts))
    paste0("{", paste0(quoted(names(value)), ":", parts, collapse = ","), "}")
  }

  failure <- function(message, ending, place) {
    where <- if (length(place)) sprintf(',"source":%d,"line":%d', place[1], place[2]) else ""
    sprintf('{"error":%s,"ending":"%s"%s}', quoted(message), ending, where)
  }

  innermost_place <- function(calls) {
    for (call in rev(calls)) {
      reference <- attr(call, "srcref")
      file <- attr(reference, "srcfile")$filename
      if (length(file) && grepl("^[0-9]+$", file)) return(c(as.integer(file), reference[1]))
    }
  }

  answer <- function(at, name, line, in_place, outputs, shared, call) {
    path <<- list()
    place <- NULL
    absent_packages <<- character()
    tryCatch(
      withCallingHandlers({
        load_for(at, name, identical(call[[1]], quote(`(`)), if (in_place) line else Inf, shared)
        if (!exists(name, globalenv(), inherits = FALSE)) return(failure(name, "nested", NULL))
        set.seed(1)
        scope <- list(target = get(name, globalenv()), named = function(name) get(name, globalenv()),
                      optigrade_watched = optigrade_watched, c = c, rbind = rbind, list = list)
        result <- withVisible(eval(call, scope, globalenv()))
        if (!outputs && result$visible) print(result$value)  # as at the prompt
        sprintf('{"value":%s,"path":%s}', plain(result$value), listed(vapply(path, numbers, "")))
      }, error = function(error) place <<- innermost_place(sys.calls())),
      unparsed = function(error) failure(error$message, "syntax", error$place),
      error = function(error) {
        text <- conditionMessage(error)
        is_absent <- inherits(error, "packageNotFoundError") ||
          (length(absent_packages) && grepl("could not find function", text))
        if (is_absent) text <- paste(c(text, absent_packages), collapse = "; ")
        failure(text, if (is_absent) "library" else "error", place)
      }
    )
  }

  requests <- file("stdin", "r", encoding = "native.enc")
  reply <- "{}"
  repeat {
    while (sink.number()) sink()
    flush(stdout())
    cat("\x1e\x1f", reply, "\n", sep = "", file = stderr())
    request <- readLines(requests, 1)
    if (!length(request)) break
    reply <- eval(parse(text = request, keep.source = FALSE))
  }
})
