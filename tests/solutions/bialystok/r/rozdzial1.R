# Zadanie 1.1

pokaz <- function(k, x, fx, blad) {
  cat("iteracja", k, " x =", x, " f =", fx, " blad =", blad, "\n")
}

m_ekspansji <- function(f, t0, Delta_t) {
  idz <- function(t, h) if (isTRUE(f(t + h) < f(t))) idz(t + h, 2 * h) else t + h
  list(a = idz(t0, -Delta_t), b = idz(t0, Delta_t))
}

m_zloty_podzial <- function(f, a, b, n) {
  fi <- (1 + sqrt(5)) / 2
  blad <- numeric(n)
  for (k in seq_len(n)) {
    h <- (b - a) / fi
    if (f(b - h) <= f(a + h)) b <- a + h else a <- b - h
    blad[k] <- b - a
    pokaz(k, (a + b) / 2, f((a + b) / 2), blad[k])
  }
  blad
}

# Wierzcholek zostaje jednym z wezlow; pierwszy blad to Inf.
m_int_kwad <- function(f, a, b, n) {
  w <- c(a, (a + b) / 2, b)
  stary <- Inf
  blad <- numeric(n)
  for (k in seq_len(n)) {
    p <- (w[2] - w[1]) * (f(w[2]) - f(w[3]))
    q <- (w[2] - w[3]) * (f(w[2]) - f(w[1]))
    x <- w[2] - ((w[2] - w[1]) * p - (w[2] - w[3]) * q) / (2 * (p - q))
    if (!is.finite(x)) x <- w[2]
    w <- sort(c(x, if (x < w[2]) w[1:2] else w[2:3]))
    blad[k] <- abs(x - stary)
    stary <- x
    pokaz(k, x, f(x), blad[k])
  }
  blad
}

zawezaj <- function(f, fp, a, b, n, nowy_punkt) {
  blad <- numeric(n)
  x <- a
  for (k in seq_len(n)) {
    kandydat <- nowy_punkt(a, b)
    if (is.finite(kandydat)) x <- kandydat
    if (fp(x) < 0) a <- x else b <- x
    blad[k] <- abs(fp(x))
    pokaz(k, x, f(x), blad[k])
  }
  blad
}

m_Davidon <- function(f, fp, a, b, n) {
  zawezaj(f, fp, a, b, n, function(a, b) {
    z <- fp(a) + fp(b) - 3 * (f(b) - f(a)) / (b - a)
    w <- sqrt(max(0, z^2 - fp(a) * fp(b)))
    a + (b - a) * (w + z - fp(a)) / (fp(b) - fp(a) + 2 * w)
  })
}

m_siecznych <- function(f, fp, a, b, n) {
  zawezaj(f, fp, a, b, n, function(a, b) a - fp(a) * (b - a) / (fp(b) - fp(a)))
}

m_Newtona <- function(f, fp, fd, x0, n) {
  blad <- numeric(n)
  for (k in seq_len(n)) {
    x0 <- x0 - fp(x0) / fd(x0)
    blad[k] <- abs(fp(x0))
    pokaz(k, x0, f(x0), blad[k])
  }
  blad
}
