"""Zadania 4.1 i 4.2. Kolumny są numerowane od 1."""

import numpy as np


def ilorazy(A, b, nr_kol_do_bazy):
    kolumna = np.asarray(A)[:, nr_kol_do_bazy - 1]
    for a, prawa in zip(kolumna, np.ravel(b), strict=True):
        print(f"{prawa / a:.6g}" if a > 0 else "-")


def zmien_baze(A, b, c, nr_kol_do_bazy, nr_kol_z_bazy):
    A, b, c = (np.array(v, dtype=float) for v in (A, b, c))
    k = nr_kol_do_bazy - 1
    w = np.argmax(A[:, nr_kol_z_bazy - 1])
    b[w] /= A[w, k]
    A[w] /= A[w, k]
    for i in range(len(A)):
        if i != w:
            mnoznik = A[i, k]
            A[i] -= mnoznik * A[w]
            b[i] -= mnoznik * b[w]
    return A, b, c - c[k] * A[w]


def zmien_baze_zrew(AN, B, cN, cB, nr_kol_do_bazy, nr_kol_z_bazy):
    AN, B, cN, cB = (np.array(v, dtype=float) for v in (AN, B, cN, cB))
    i, j = nr_kol_do_bazy - 1, nr_kol_z_bazy - 1
    AN[:, i], B[:, j] = B[:, j].copy(), AN[:, i].copy()
    cN[i], cB[j] = cB[j], cN[i]
    return AN, B, cN, cB
