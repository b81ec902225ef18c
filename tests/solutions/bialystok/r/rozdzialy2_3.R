# Zadania 2.1-2.3

norma <- function(v) sqrt(sum(v^2))
forma <- function(u, H, v) sum(u * (H %*% v))

m_ekspansji2 <- function(f, x0, d, Delta_tau) {
  koniec <- function(znak) {
    tau <- function(i) znak * (2^i - 1) * Delta_tau
    i <- 1
    while (isTRUE(f(x0 + tau(i) * d) < f(x0 + tau(i - 1) * d))) i <- i + 1
    tau(i)
  }
  list(t0 = koniec(-1), t1 = koniec(1))
}

m_Newtona2 <- function(f, fp, fd, x0, d, t0, m) {
  f0 <- f(x0)
  s0 <- sum(fp(x0) * d)
  if (s0 == 0) return(0)
  # test Goldsteina: spadek f wzgledem spadku stycznej lezy miedzy m1 i m2
  udzial <- function(t) (f(x0 + t * d) - f0) / (t * s0)
  dobry <- function(t) {
    u <- udzial(t)
    isTRUE(t * s0 < 0 && u >= m[1] && u <= m[2])
  }
  t <- t0
  for (k in 1:25) {
    x <- x0 + t * d
    t <- t - sum(fp(x) * d) / forma(d, fd(x), d)
    if (!is.finite(t)) break
    if (dobry(t)) return(t)
  }
  # awaryjnie bisekcja
  krotki <- 0
  dlugi <- NA
  t <- -sign(s0)
  for (k in 1:70) {
    if (dobry(t)) return(t)
    if (isTRUE(udzial(t) > m[2])) krotki <- t else dlugi <- t
    t <- if (is.na(dlugi)) 3 * t else (krotki + dlugi) / 2
  }
  krotki
}

krok <- function(f, fp, fd, x, d) {
  m_Newtona2(f, fp, fd, x, d, m_ekspansji2(f, x, d, 0.1)$t0, c(0.4, 0.6))
}

iteruj <- function(f, fp, x0, n, kierunek, dlugosc) {
  x <- as.vector(x0)
  X <- matrix(x, n + 1, length(x), byrow = TRUE)
  blad <- numeric(n)
  g <- as.vector(fp(x))
  d <- stary <- NULL
  for (k in seq_len(n)) {
    if (norma(g) > 1e-13) {
      d <- kierunek(x, g, stary, d)
      x <- x + dlugosc(x, g, d) * d
      stary <- g
      g <- as.vector(fp(x))
    }
    X[k + 1, ] <- x
    blad[k] <- norma(g)
    cat("iteracja", k, " x =", x, " f =", f(x), " blad =", blad[k], "\n")
  }
  list(x = X, blad = blad)
}

sprzezony <- function(gamma) {
  function(x, g, stary, d) if (is.null(d)) -g else -g + gamma(x, g, stary, d) * d
}

grad_sprz <- function(f, fp, fd, x0, n) {
  gamma <- function(x, g, stary, d) forma(g, fd(x), d) / forma(d, fd(x), d)
  iteruj(f, fp, x0, n, sprzezony(gamma), function(x, g, d) -sum(g * d) / forma(d, fd(x), d))
}

FR <- function(f, fp, fd, x0, n) {
  gamma <- function(x, g, stary, d) sum(g^2) / sum(stary^2)
  iteruj(f, fp, x0, n, sprzezony(gamma), function(x, g, d) krok(f, fp, fd, x, d))
}

PR <- function(f, fp, fd, x0, n) {
  gamma <- function(x, g, stary, d) sum((g - stary) * g) / sum(stary^2)
  iteruj(f, fp, x0, n, sprzezony(gamma), function(x, g, d) krok(f, fp, fd, x, d))
}

Newton_Rn <- function(f, fp, fd, x0, n) {
  kierunek <- function(x, g, stary, d) tryCatch(-solve(fd(x), g), error = function(e) -g)
  iteruj(f, fp, x0, n, kierunek, function(x, g, d) krok(f, fp, fd, x, d))
}

# Zadania 3.1 i 3.2, zestaw 8: -1.5 <= x1 <= 4, -3 <= x2 <= 3

ogr <- function(x) c(-1.5 - x[1], x[1] - 4, -3 - x[2], x[2] - 3)
jakobian <- function() rbind(c(-1, 0), c(1, 0), c(0, -1), c(0, 1))

fun <- function(met, f, x, ro, eta = 0) {
  g <- ogr(x)
  if (met == "p") return(f(x) + sum(ro * pmax(0, g + eta)^2) / 2)
  if (all(g < 0)) f(x) - ro * sum(1 / g) else Inf
}

gradfun <- function(met, fp, x, ro, eta = 0) {
  g <- ogr(x)
  w <- if (met == "p") ro * pmax(0, g + eta) else ro / g^2
  as.vector(fp(x)) + colSums(as.vector(w) * jakobian())
}

hesfun <- function(met, fd, x, ro, eta = 0) {
  g <- ogr(x)
  w <- if (met == "p") ro * (g + eta > 0) else -2 * ro / g^3
  fd(x) + crossprod(jakobian(), as.vector(w) * jakobian())
}

podrzedna <- function(met, f, fp, fd, x, ro, eta) {
  fK <- function(y) fun(met, f, y, ro, eta)
  gK <- function(y) gradfun(met, fp, y, ro, eta)
  hK <- function(y) hesfun(met, fd, y, ro, eta)
  for (k in 1:200) {
    e <- eigen(hK(x), symmetric = TRUE)
    d <- -as.vector(e$vectors %*% (crossprod(e$vectors, gK(x)) / pmax(abs(e$values), 1e-6)))
    if (norma(d) < 1e-10) break
    ruch <- krok(fK, gK, hK, x, d) * d
    if (is.infinite(fK(x + 1.05 * ruch))) ruch <- ruch / 2 # za blisko brzegu
    x <- x + ruch
    if (norma(ruch) < 1e-12) break
  }
  x
}

przesuw_kara <- function(f, fp, fd, x, ro, eta, n_nad) {
  X <- matrix(x, nrow = 1)
  blad <- numeric(n_nad)
  for (i in seq_len(n_nad)) {
    x <- podrzedna("p", f, fp, fd, X[i, ], ro, eta)
    X <- rbind(X, x, deparse.level = 0)
    blad[i] <- norma(x - X[i, ])
    cat("iteracja", i, " x =", x, " fK =", fun("p", f, x, ro, eta), " blad =", blad[i], "\n")
    eta <- pmax(0, eta + ogr(x))
  }
  list(x = X, blad = blad)
}

wewn_kara <- function(f, fp, fd, x, ro, n_nad) {
  X <- matrix(x, nrow = 1)
  blad <- numeric(n_nad)
  for (i in seq_len(n_nad)) {
    x <- podrzedna("w", f, fp, fd, X[i, ], ro, 0)
    X <- rbind(X, x, deparse.level = 0)
    blad[i] <- norma(x - X[i, ])
    cat("iteracja", i, " x =", x, " fK =", fun("w", f, x, ro), " blad =", blad[i], "\n")
    ro <- ro / 4
  }
  list(x = X, blad = blad)
}
