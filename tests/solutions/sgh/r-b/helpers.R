TOL <- 1e-10

# Applies `step` K - 1 times and packs the path into a run record.
iterate <- function(f, x, K, step) {
  tic <- proc.time()
  path <- list(x)
  while (length(path) < K) path[[length(path) + 1]] <- x <- step(x)
  values <- vapply(path, f, numeric(1))
  best <- which.min(values)
  structure(
    list(f_opt = values[best], x_opt = path[[best]], f_hist = values,
         x_hist = do.call(rbind, path), t_eval = (proc.time() - tic)[["elapsed"]]),
    class = "run"
  )
}

print.run <- function(x, ...) cat("f =", x$f_opt, "at", x$x_opt, "\n")
plot.run <- function(x, ...) plot(x$f_hist, type = "s", xlab = "k", ylab = "f", ...)

DualNumber <- function(val, eps = 0) structure(list(val = val, eps = eps), class = "dual")

as_dual <- function(x) if (inherits(x, "dual")) x else DualNumber(x)

Ops.dual <- function(e1, e2) {
  if (missing(e2)) {
    e2 <- e1
    e1 <- 0
  }
  u <- as_dual(e1)
  v <- as_dual(e2)
  switch(.Generic,
    "+" = DualNumber(u$val + v$val, u$eps + v$eps),
    "-" = DualNumber(u$val - v$val, u$eps - v$eps),
    "*" = DualNumber(u$val * v$val, v$val * u$eps + u$val * v$eps),
    "^" = DualNumber(u$val^v$val, v$val * u$val^(v$val - 1) * u$eps),
    stop("not defined for dual numbers: ", .Generic)
  )
}

print.dual <- function(x, ...) cat(x$val, "+ (", x$eps, ") eps\n")
