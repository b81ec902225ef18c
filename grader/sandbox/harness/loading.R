# Load a student's definitions and the variables that they read, but none of the demos between them.

sources <- lapply(sort(list.files(file.path(here, "sources"), full.names = TRUE)), readLines, encoding = "UTF-8")
parsed <- list()
HEADER <- "^[`\"']?([^`\"' <=]+)[`\"']? *(<-|=) *function.*"
DECLARATIONS <- c("library", "require", "setClass", "setGeneric", "setMethod", "setRefClass", "registerS3method")

is_call_of <- function(code, names) is.call(code) && is.name(code[[1]]) && as.character(code[[1]]) %in% names

# The variables that the code sets or changes.
bound_names <- function(code) {
  if (!is.call(code) || is_call_of(code, "function")) return(NULL)
  if (is_call_of(code, c("<-", "=", "<<-"))) {
    target <- code[[2]]
    while (is.call(target)) target <- target[[2]]
    return(c(as.character(target), bound_names(code[[3]])))
  }
  if (is_call_of(code, c("{", "(", "if", "for", "while", "repeat"))) {
    c(if (is_call_of(code, "for")) as.character(code[[2]]), unlist(lapply(as.list(code)[-1], bound_names)))
  }
}

# The names that the code takes from outside. `callee` marks those that it calls.
free_names <- function(code) {
  if (is.name(code)) return(as.character(code))
  if (!is.call(code)) return(NULL)
  if (is_call_of(code, "function")) {
    inner <- c(unlist(lapply(code[[2]], free_names)), free_names(code[[3]]))
    own <- c(names(code[[2]]), bound_names(code[[3]]))
    return(setdiff(inner, if ("<<-" %in% all.names(code)) names(code[[2]]) else own))
  }
  parts <- as.list(code)[if (is_call_of(code, c("$", "@"))) 2 else -1]
  callee <- if (is.name(code[[1]])) paste0("callee ", as.character(code[[1]])) else free_names(code[[1]])
  unique(c(callee, unlist(lapply(parts, free_names))))
}

statements_in <- function(lines, at) {
  code <- parse(text = lines, keep.source = TRUE, srcfile = srcfilecopy(as.character(at), lines))
  Map(function(own, reference) {
    is_function <- is_call_of(own, c("<-", "=", "<<-")) && is_call_of(own[[3]], "function")
    list(code = own, at = at, line = reference[1], binds = bound_names(own), is_function = is_function)
  }, as.list(code), attr(code, "srcref"))
}

# A file that does not parse is taken a definition at a time, each for as far as it parses.
pieces_in <- function(lines, at) {
  starts <- unique(c(1, grep(HEADER, lines)))
  unlist(recursive = FALSE, Map(function(first, last) {
    fault <- NULL
    for (end in last:first) {
      found <- tryCatch(statements_in(c(rep("", first - 1), lines[first:end]), at), error = identity)
      if (!inherits(found, "error")) return(found)
      if (is.null(fault)) fault <- conditionMessage(found)
    }
    place <- c(at, min(last, as.integer(sub("^[0-9]+:([0-9]+):.*", "\\1", fault)), na.rm = TRUE))
    cause <- list(message = sub("^[0-9:]+ *", "", sub("\n.*", "", fault)), call = NULL, place = place)
    raise <- function(...) stop(structure(cause, class = c("unparsed", "error", "condition")))
    name <- sub(HEADER, "\\1", lines[first])
    list(list(code = call("<-", name, raise), at = at, line = first, binds = name, is_function = TRUE))
  }, starts, c(starts[-1] - 1, length(lines))))
}

statements_of <- function(at) {
  key <- as.character(at)
  if (is.null(parsed[[key]])) {
    lines <- sources[[at + 1]]
    parsed[[key]] <<- tryCatch(statements_in(lines, at), error = function(error) pieces_in(lines, at))
  }
  parsed[[key]]
}

# The function's own file has the last word, and after `line` nothing in it is redefined.
# Operators that are overloaded for every value often break matrices, so they are loaded only on demand.
load_for <- function(at, name, with_operators, line, shared) {
  rm(list = ls(globalenv(), all.names = TRUE), envir = globalenv())
  own <- statements_of(at)
  settled <- NULL
  own <- Filter(function(s) {
    is_kept <- s$line <= line || !any(s$binds %in% settled)
    settled <<- c(settled, s$binds)
    is_kept
  }, own)
  others <- unlist(lapply(setdiff(seq_along(sources) - 1, at), statements_of), recursive = FALSE)
  own_names <- unlist(lapply(own, `[[`, "binds"))
  every <- c(Filter(function(s) !any(s$binds %in% own_names), others), own)
  excluded <- c(names(shared), if (!with_operators) c("+", "-", "*", "/", "^"))
  every <- Filter(function(s) !any(s$binds %in% excluded), every)
  is_needed <- vapply(every, function(s) is_call_of(s$code, DECLARATIONS), TRUE)
  wanted <- name
  repeat {
    fresh <- !is_needed & vapply(every, function(s) any(s$binds %in% wanted), TRUE)
    if (!any(fresh)) break
    is_needed <- is_needed | fresh
    names <- unlist(lapply(every[fresh], function(s) free_names(s$code)))
    called <- sub("callee ", "", names[startsWith(c(names, "")[seq_along(names)], "callee ")])
    defined <- unlist(lapply(every, function(s) if (s$is_function) s$binds))
    # A demo's `c <- ...` is not what a call of `c` needs.
    is_built_in <- vapply(called, exists, TRUE, parent.env(globalenv()))
    wanted <- c(wanted, names, called[!is_built_in | called %in% defined])
  }
  list2env(shared, globalenv())
  for (s in every[is_needed | vapply(every, `[[`, TRUE, "is_function")]) try(eval(s$code, globalenv()), TRUE)
}
