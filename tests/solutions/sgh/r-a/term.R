# Optimisation methods - all classes
rm(list = ls())
library(numDeriv)

#### Class 1: Taylor ####
d1f <- function(f, x, h = 10^-6) {
  return((f(x + h) - f(x)) / h)
}
d2f <- function(f, x, h = 10^-6) {
  return((f(x + 2 * h) - 2 * f(x + h) + f(x)) / h^2)
}
taylor_1 <- function(f, x, h) {
  return(f(x) + d1f(f, x) * (h - x))
}
taylor_2 <- function(f, x, h) {
  return(taylor_1(f, x, h) + d2f(f, x) * (h - x)^2 / 2)
}

f <- function(x) x^2 * sin(x)
xs <- seq(0, 3, by = 0.05)
plot(xs, f(xs), type = "l", main = "Taylor at x = 2")
lines(xs, taylor_1(f, 2, xs), col = "red")
lines(xs, taylor_2(f, 2, xs), col = "blue")

#### Class 2: derivatives ####
diff_forward <- function(f, x, h = 10^-6) {
  d <- (f(x + h) - f(x)) / h
  return(d)
}
diff_backward <- function(f, x, h = 10^-6) {
  d <- (f(x) - f(x - h)) / h
  return(d)
}
diff_central <- function(f, x, h = 10^-6) {
  d <- (f(x + h) - f(x - h)) / (2 * h)
  return(d)
}
diff_complex <- function(f, x, h = 10^-6) {
  d <- Im(f(x + h * 1i)) / h
  return(d)
}

hs <- 10^(-14:-1)
plot(log10(hs), log10(abs(diff_forward(f, 2, hs) - grad(f, 2))), type = "b")
cat("central:", diff_central(f, 2), "complex:", diff_complex(f, 2), "\n")

DualNumber <- function(val, eps = 0) {
  obj <- list(val = val, eps = eps)
  class(obj) <- "DualNumber"
  return(obj)
}
# ordinary numbers still have to work after this!
"+" <- function(x, y) {
  if (missing(y)) return(x)
  if (inherits(x, "DualNumber")) return(DualNumber(x$val + y$val, x$eps + y$eps))
  .Primitive("+")(x, y)
}
"-" <- function(x, y) {
  if (missing(y)) return(.Primitive("-")(x))
  if (inherits(x, "DualNumber")) return(DualNumber(x$val - y$val, x$eps - y$eps))
  .Primitive("-")(x, y)
}
"*" <- function(x, y) {
  if (inherits(x, "DualNumber")) {
    return(DualNumber(x$val * y$val, x$eps * y$val + x$val * y$eps))
  }
  .Primitive("*")(x, y)
}
"^" <- function(x, k) {
  if (inherits(x, "DualNumber")) return(DualNumber(x$val^k, k * x$val^(k - 1) * x$eps))
  .Primitive("^")(x, k)
}

x1 <- DualNumber(2, c(1, 0))
x2 <- DualNumber(5, c(0, 1))
print(x1^3 + x1 * x2 - DualNumber(4) * x2)

#### Class 3: gradient and Hessian ####
num_grad <- function(f, x, h = 10^-6) {
  n <- length(x)
  g <- rep(NA, n)
  for (i in 1:n) {
    e <- rep(0, n)
    e[i] <- h
    g[i] <- (f(x + e) - f(x - e)) / (2 * h)
  }
  return(g)
}
num_hessian <- function(f, x, h = 10^-3) {
  n <- length(x)
  E <- diag(n) * h
  H <- matrix(NA, n, n)
  for (i in 1:n) {
    for (j in 1:n) {
      H[i, j] <- (f(x + E[i, ] + E[j, ]) - f(x + E[i, ] - E[j, ]) -
                  f(x - E[i, ] + E[j, ]) + f(x - E[i, ] - E[j, ])) / (4 * h^2)
    }
  }
  return(H)
}

f <- function(x) (x[1] - 1)^2 + 2 * x[2]^2 + x[1] * x[2]
num_grad(f, c(3, 2))
num_hessian(f, c(3, 2)) - hessian(f, c(3, 2))

#### Class 4: descent ####
start_results <- function(f, x, K) {
  res <- list(x_opt = x, f_opt = f(x), x_hist = matrix(NA, K, length(x)),
              f_hist = rep(NA, K), t_eval = NA)
  res$x_hist[1, ] <- x
  res$f_hist[1] <- f(x)
  return(res)
}
save_step <- function(res, k, x, fx) {
  res$x_hist[k, ] <- x
  res$f_hist[k] <- fx
  if (fx < res$f_opt) {
    res$x_opt <- x
    res$f_opt <- fx
  }
  return(res)
}

gradient_descent <- function(f, x, a = 0.1, K = 100) {
  start <- Sys.time()
  res <- start_results(f, x, K)
  for (k in seq_len(K)[-1]) {
    x <- x - a * grad(f, x)
    res <- save_step(res, k, x, f(x))
  }
  res$t_eval <- difftime(Sys.time(), start)
  return(res)
}

line_search <- function(f, x0, x1, g = 100) {
  best <- x0
  for (i in 1:g) {
    t <- i / g
    x_t <- (1 - t) * x0 + t * x1
    if (f(x_t) < f(best)) {
      best <- x_t
    } else {
      break
    }
  }
  return(best)
}

steepest_descent <- function(f, x, a = 5, g = 100, K = 100) {
  start <- Sys.time()
  res <- start_results(f, x, K)
  for (k in seq_len(K)[-1]) {
    x <- line_search(f, x, x - a * grad(f, x), g)
    res <- save_step(res, k, x, f(x))
  }
  res$t_eval <- difftime(Sys.time(), start)
  return(res)
}

newton_descent <- function(f, x, K = 100) {
  start <- Sys.time()
  res <- start_results(f, x, K)
  for (k in seq_len(K)[-1]) {
    H <- hessian(f, x)
    if (abs(det(H)) < 10^-3) H <- H + diag(length(x)) * 10^-3
    x <- x - as.vector(solve(H) %*% grad(f, x))
    res <- save_step(res, k, x, f(x))
  }
  res$t_eval <- difftime(Sys.time(), start)
  return(res)
}

gd <- gradient_descent(f, c(3, 2), K = 30)
sd <- steepest_descent(f, c(3, 2), K = 10)
grid <- seq(-3, 4, length.out = 25)
contour(grid, grid, outer(grid, grid, Vectorize(function(u, v) f(c(u, v)))))
lines(gd$x_hist, type = "b", col = "red")
lines(sd$x_hist, type = "b", col = "blue")
newton_descent(f, c(3, 2), 3)$x_opt

#### Class 5: annealing ####
simulated_annealing <- function(f, x0, d, t0, a, K = 100) {
  start <- Sys.time()
  res <- start_results(f, x0, K)
  res$A_k <- rep(NA, K)
  res$t_k <- rep(NA, K)
  x <- x0
  temp <- t0
  for (k in seq_len(K)[-1]) {
    x_c <- x + runif(length(x), min = -d, max = d)
    A <- min(1, exp(-(f(x_c) - f(x)) / temp))
    if (runif(1) < A) x <- x_c
    res <- save_step(res, k, x, f(x))
    res$A_k[k] <- A
    res$t_k[k] <- temp
    temp <- temp * a
  }
  res$t_eval <- difftime(Sys.time(), start)
  return(res)
}

sa <- simulated_annealing(f, c(3, 2), 0.5, 10, 0.95, 200)
par(mfrow = c(1, 2))
plot(sa$f_hist, type = "l")
plot(sa$A_k)

#### Class 6: simplex ####
create_simplex_table <- function(A_mat, b_vec, c_vec) {
  m <- length(b_vec)
  st <- cbind(A_mat, diag(m), b_vec)
  st <- rbind(st, c(c_vec, rep(0, m + 1)))
  return(st)
}

gaussian_elimination <- function(st, b_vec, c_vec) {
  m <- length(b_vec)
  last <- ncol(st)
  bottom <- st[m + 1, 1:(last - 1)]
  if (max(bottom) <= 1e-9) return(TRUE)
  pc <- which.max(bottom)
  ratios <- rep(Inf, m)
  for (i in 1:m) {
    if (st[i, pc] > 1e-9) ratios[i] <- st[i, last] / st[i, pc]
  }
  if (min(ratios) == Inf) stop("unbounded")
  pr <- which.min(ratios)
  st[pr, ] <- st[pr, ] / st[pr, pc]
  for (i in 1:(m + 1)) {
    if (i != pr) st[i, ] <- st[i, ] - st[i, pc] * st[pr, ]
  }
  return(st)
}

read_results <- function(st, b_vec, c_vec) {
  m <- length(b_vec)
  x <- rep(0, length(c_vec))
  used <- c()
  for (j in 1:length(c_vec)) {
    r <- which(abs(st[, j]) > 1e-9)
    if (length(r) == 1 && r <= m && abs(st[r, j] - 1) < 1e-9 && !(r %in% used)) {
      x[j] <- st[r, ncol(st)]
      used <- c(used, r)
    }
  }
  return(list(x_opt = x, f_opt = -st[m + 1, ncol(st)]))
}

simplex_algorithm <- function(A_mat, b_vec, c_vec) {
  st <- create_simplex_table(A_mat, b_vec, c_vec)
  for (iter in 1:99) {
    new_st <- gaussian_elimination(st, b_vec, c_vec)
    if (isTRUE(new_st)) break
    st <- new_st
  }
  return(read_results(st, b_vec, c_vec))
}

A_mat <- matrix(c(2, 1, 1, 3), nrow = 2, byrow = TRUE)
b_vec <- c(10, 15)
c_vec <- c(3, 4)
simplex_algorithm(A_mat, b_vec, c_vec)

#### Class 7: knapsack ####
item_values <- c(6, 9, 4, 12, 7)
item_weights <- c(2, 4, 1, 6, 3)
N <- length(item_values)
K <- 11

O_ALG <- function(capacity, item_idx) {
  if (item_idx == 0) return(0)
  without <- O_ALG(capacity, item_idx - 1)
  if (item_weights[item_idx] > capacity) return(without)
  return(max(without, item_values[item_idx] + O_ALG(capacity - item_weights[item_idx], item_idx - 1)))
}
O_ALG(K, N)

get_dp_table <- function() {
  tab <- matrix(0, nrow = K + 1, ncol = N + 1)
  for (j in 1:N) {
    for (k in 0:K) {
      tab[k + 1, j + 1] <- tab[k + 1, j]
      if (item_weights[j] <= k) {
        tab[k + 1, j + 1] <- max(tab[k + 1, j], item_values[j] + tab[k + 1 - item_weights[j], j])
      }
    }
  }
  return(tab)
}

solution_values <- function(dp_table) {
  k <- K
  idx <- c()
  for (j in N:1) {
    if (dp_table[k + 1, j + 1] != dp_table[k + 1, j]) {
      idx <- c(j, idx)
      k <- k - item_weights[j]
    }
  }
  return(list(opt_val = dp_table[K + 1, N + 1], items_idx = idx,
              total_value = sum(item_values[idx]), total_weight = sum(item_weights[idx])))
}
dp_table <- get_dp_table()
print(dp_table)
solution_values(dp_table)

Node <- function(level, value, capacity) {
  return(list(level = level, value = value, capacity = capacity, items = c()))
}
optimistic_value_estimation <- function(node) {
  if (node$capacity > K) return(0)
  if (node$level == N) return(node$value)
  return(node$value + sum(item_values[(node$level + 1):N]))
}
DFS <- function() {
  stack <- list(Node(0, 0, 0))
  max_profit <- 0
  opt_items <- c()
  branching_count <- 0
  while (length(stack) > 0) {
    node <- stack[[1]]
    stack <- stack[-1]
    if (node$capacity <= K && node$value > max_profit) {
      max_profit <- node$value
      opt_items <- node$items
    }
    if (node$level < N && optimistic_value_estimation(node) > max_profit) {
      branching_count <- branching_count + 1
      i <- node$level + 1
      take <- Node(i, node$value + item_values[i], node$capacity + item_weights[i])
      take$items <- c(node$items, i)
      skip <- Node(i, node$value, node$capacity)
      skip$items <- node$items
      stack <- c(list(take, skip), stack)
    }
  }
  return(list(max_profit = max_profit, opt_items = opt_items, branching_count = branching_count))
}
DFS()
