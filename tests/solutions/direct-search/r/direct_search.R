# Minimisation without derivatives. Every method returns list(x, fx).

len <- function(v) sqrt(sum(v^2))
answer <- function(f, x) list(x = x, fx = f(x))

# Doubles the step while f falls, then refines by parabolic interpolation (optimize).
line_step <- function(f, x, d, h, tolerance) {
  g <- function(t) f(x + t * d)
  g0 <- g(0)
  if (g(h) >= g0) h <- -h
  back <- -h
  here <- 0
  low <- g0
  while ((value <- g(here + h)) < low) {
    back <- here
    here <- here + h
    low <- value
    h <- 2 * h
  }
  best <- optimize(g, range(back, here + h), tol = tolerance / 1000)
  if (best$objective < low) best$minimum else here
}

line_point <- function(f, x, d, h, tolerance) x + line_step(f, x, d, h, tolerance) * d

# One line search along every column of D.
cycle <- function(f, x, D, h, tolerance) {
  moves <- numeric(ncol(D))
  for (j in seq_along(moves)) {
    moves[j] <- line_step(f, x, D[, j], h, tolerance)
    x <- x + moves[j] * D[, j]
  }
  list(x = x, moves = moves)
}

# Palmer's closed form of the Gram-Schmidt rotation, which copes with zero moves.
turn <- function(D, moves) {
  n <- length(moves)
  Q <- D %*% (moves * lower.tri(D, diag = TRUE))
  size <- sqrt(colSums(Q^2))
  new <- D
  if (size[1] > 0) new[, 1] <- Q[, 1] / size[1]
  for (j in seq_len(n)[-1]) {
    if (size[j] > 0) {
      v <- (moves[j - 1] * Q[, j] - size[j]^2 * D[, j - 1]) / (size[j - 1] * size[j])
      new[, j] <- if (moves[j - 1] < 0) -v else v
    }
  }
  new
}

hooke_jeeves <- function(f, x0, step, tolerance) {
  look_around <- function(x) {
    fx <- f(x)
    for (j in seq_along(x)) {
      y <- replace(x, j, x[j] + step)
      if ((fy <- f(y)) >= fx) {
        y <- replace(x, j, x[j] - step)
        fy <- f(y)
      }
      if (fy < fx) {
        x <- y
        fx <- fy
      }
    }
    list(x = x, fx = fx)
  }
  base <- answer(f, x0)
  from <- x0
  repeat {
    found <- look_around(from)
    if (found$fx < base$fx && len(found$x - base$x) > step / 2) {
      from <- 2 * found$x - base$x
      base <- found
    } else if (any(from != base$x)) {
      from <- base$x
    } else if (step < tolerance) {
      return(base)
    } else {
      step <- step / 2
    }
  }
}

rosenbrock <- function(f, x0, step, tolerance) {
  n <- length(x0)
  now <- answer(f, x0)
  D <- diag(n)
  e <- rep(step, n)
  total <- numeric(n)
  for (i in 1:20000) {
    before <- now$fx
    for (j in 1:n) {
      trial <- answer(f, now$x + e[j] * D[, j])
      better <- trial$fx < now$fx
      if (better) {
        now <- trial
        total[j] <- total[j] + e[j]
      }
      e[j] <- e[j] * (if (better) 3 else -0.5)
    }
    if (now$fx < before) next
    if (len(total) > 0) {
      D <- turn(D, total)
      e <- rep(len(total), n)
      total <- numeric(n)
    } else if (all(abs(e) < tolerance / 1000)) {
      break
    }
  }
  now
}

gauss_seidel <- function(f, x0, step, tolerance) {
  x <- x0
  axes <- diag(length(x))
  small <- 0
  for (k in 0:30000) {
    j <- k %% length(x) + 1
    move <- line_step(f, x, axes[, j], step, tolerance)
    x[j] <- x[j] + move
    small <- if (abs(move) < tolerance) small + 1 else 0
    if (small == length(x)) break
  }
  answer(f, x)
}

davies_swann_campey <- function(f, x0, step, tolerance) {
  x <- x0
  D <- diag(length(x))
  for (i in 1:2000) {
    run <- cycle(f, x, D, step, tolerance)
    x <- run$x
    if (all(abs(run$moves) < tolerance)) break
    D <- turn(D, run$moves)
    if (len(run$moves) < step) step <- max(step / 10, tolerance)
  }
  answer(f, x)
}

powell_1 <- function(f, x0, step, tolerance) {
  x <- x0
  D <- diag(length(x))
  for (i in 1:2000) {
    start <- x
    x <- cycle(f, x, D, step, tolerance)$x
    if (all(x == start)) break
    u <- (x - start) / len(x - start)
    x <- line_point(f, x, u, step, tolerance)
    D <- cbind(D[, -1, drop = FALSE], matrix(u))
    if (len(x - start) < tolerance / 10) break
  }
  answer(f, x)
}

powell_2 <- function(f, x0, step, tolerance) {
  x <- x0
  D <- diag(length(x))
  volume <- 1
  for (i in 1:10000) {
    run <- cycle(f, x, D, step, tolerance)
    alpha <- len(run$x - x)
    if (alpha < tolerance / 10) break
    u <- (run$x - x) / alpha
    x <- line_point(f, run$x, u, step, tolerance)
    s <- which.max(abs(run$moves))
    ratio <- abs(run$moves[s]) / alpha
    if (ratio * volume >= 0.8) {
      D[, s] <- u
      volume <- ratio * volume
    }
  }
  answer(f, x)
}

zangwill <- function(f, x0, step, tolerance) {
  n <- length(x0)
  D <- axes <- diag(n)
  x <- line_point(f, x0, D[, n], step, tolerance)
  t <- 0
  for (i in 1:2000) {
    y <- x
    for (attempt in 1:n) {
      t <- t %% n + 1
      move <- line_step(f, y, axes[, t], step, tolerance)
      y[t] <- y[t] + move
      if (abs(move) > tolerance / 10) break
      if (attempt == n) return(answer(f, y))
    }
    y <- cycle(f, y, D, step, tolerance)$x
    D <- cbind(D[, -1, drop = FALSE], matrix((y - x) / len(y - x)))
    x <- line_point(f, y, D[, n], step, tolerance)
  }
  answer(f, x)
}

# The first simplex is regular, with one vertex at x0.
nelder_mead <- function(f, x0, step, tolerance) {
  n <- length(x0)
  near <- step * (sqrt(n + 1) - 1) / (n * sqrt(2))
  P <- x0 + cbind(0, near + diag(n) * step / sqrt(2))
  y <- apply(P, 2, f)
  for (i in 1:10000) {
    if (max(dist(t(P))) < tolerance) break
    low <- order(y)[1]
    high <- order(y)[n + 1]
    centre <- rowMeans(P[, -high, drop = FALSE])
    away <- centre - P[, high]
    new <- answer(f, centre + away)
    if (new$fx < y[low]) {
      far <- answer(f, centre + 2 * away)
      if (far$fx < new$fx) new <- far
    } else if (new$fx > max(y[-high])) {
      new <- answer(f, centre - away / 2)
    }
    if (new$fx < y[high]) {
      P[, high] <- new$x
      y[high] <- new$fx
    } else {
      P <- (P + P[, low]) / 2
      y <- apply(P, 2, f)
    }
  }
  list(x = P[, which.min(y)], fx = min(y))
}
