"""Tableau simplex for max c.x subject to Ax <= b, x >= 0."""

import numpy as np

TOL = 1e-9


def create_simplex_table(A_mat, b_vec, c_vec):
    m, n = len(b_vec), len(c_vec)
    st = np.zeros((m + 1, n + m + 1))
    st[:m, :n] = A_mat
    st[:m, n:-1] = np.eye(m)
    st[:m, -1] = b_vec
    st[m, :n] = c_vec
    return st


def gaussian_elimination(st, b_vec, c_vec):
    st = np.array(st, dtype=float)
    col = np.argmax(st[-1, :-1])
    if st[-1, col] <= TOL:
        return True
    rows = [i for i in range(len(b_vec)) if st[i, col] > TOL]
    if not rows:
        raise ValueError("the problem is unbounded")
    row = min(rows, key=lambda i: st[i, -1] / st[i, col])
    st[row] /= st[row, col]
    for i in range(len(st)):
        if i != row:
            st[i] -= st[i, col] * st[row]
    return st


def read_results(st, b_vec, c_vec):
    st = np.asarray(st, dtype=float)
    x = np.zeros(len(c_vec))
    for i, unit in enumerate(np.eye(len(st))[:-1]):
        for j in range(len(c_vec)):
            if np.allclose(st[:, j], unit):
                x[j] = st[i, -1]
                break
    return {"x_opt": x, "f_opt": -st[-1, -1]}


def simplex_algorithm(A_mat, b_vec, c_vec):
    st = create_simplex_table(A_mat, b_vec, c_vec)
    for _ in range(99):
        following = gaussian_elimination(st, b_vec, c_vec)
        if following is True:
            break
        st = following
    return read_results(st, b_vec, c_vec)
