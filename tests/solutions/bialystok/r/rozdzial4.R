# Zadania 4.1 i 4.2

ilorazy <- function(A, b, nr_kol_do_bazy) {
  a <- A[, nr_kol_do_bazy]
  print(data.frame(iloraz = ifelse(a > 0, as.vector(b) / a, NA)))
  invisible(NULL)
}

zmien_baze <- function(A, b, c, nr_kol_do_bazy, nr_kol_z_bazy) {
  w <- which.max(A[, nr_kol_z_bazy])
  a <- A[, nr_kol_do_bazy]
  E <- diag(nrow(A)) # macierz eliminacji
  E[, w] <- -a / a[w]
  E[w, w] <- 1 / a[w]
  A <- E %*% A
  list(A = A, b = drop(E %*% as.vector(b)), c = c - c[nr_kol_do_bazy] * A[w, ])
}

zmien_baze_zrew <- function(AN, B, cN, cB, nr_kol_do_bazy, nr_kol_z_bazy) {
  wynik <- list(AN = AN, B = B, cN = cN, cB = cB)
  wynik$AN[, nr_kol_do_bazy] <- B[, nr_kol_z_bazy]
  wynik$B[, nr_kol_z_bazy] <- AN[, nr_kol_do_bazy]
  wynik$cN[nr_kol_do_bazy] <- cB[nr_kol_z_bazy]
  wynik$cB[nr_kol_z_bazy] <- cN[nr_kol_do_bazy]
  wynik
}
