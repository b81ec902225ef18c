"""Descent methods and simulated annealing."""

import time

import numpy as np
from derivatives import num_grad, num_hessian


def make_record(f, path, started):
    values = np.array([f(p) for p in path]).ravel()
    best = np.argmin(values)
    return {
        "x_opt": path[best],
        "f_opt": values[best],
        "x_hist": np.array(path),
        "f_hist": values,
        "t_eval": time.time() - started,
    }


def gradient_descent(f, x, a=0.1, K=100):
    started = time.time()
    path = [np.array(x, dtype=float, ndmin=1)]
    for _ in range(K - 1):
        grad = num_grad(f, path[-1])
        path.append(path[-1] - a * grad)
    return make_record(f, path, started)


def line_search(f, x0, x1, g=100):
    x0, x1 = np.asarray(x0, dtype=float), np.asarray(x1, dtype=float)
    best, f_best = x0, f(x0)
    for i in range(1, g + 1):
        trial = x0 + i / g * (x1 - x0)
        f_trial = f(trial)
        if not f_trial < f_best:
            break
        best, f_best = trial, f_trial
    return best


def steepest_descent(f, x, a=5, g=100, K=100):
    started = time.time()
    path = [np.array(x, dtype=float, ndmin=1)]
    while len(path) < K:
        x = path[-1]
        path.append(line_search(f, x, x - a * num_grad(f, x), g))
    return make_record(f, path, started)


def newton_descent(f, x, K=100):
    started = time.time()
    path = [np.array(x, dtype=float, ndmin=1)]
    for _ in range(1, K):
        x = path[-1]
        hess = num_hessian(f, x)
        if abs(np.linalg.det(hess)) < 1e-3:
            hess = hess + 1e-3 * np.eye(len(x))
        path.append(x - np.linalg.solve(hess, num_grad(f, x)))
    return make_record(f, path, started)


def simulated_annealing(f, x0, d, t0, a, K=100):
    started = time.time()
    x, t = np.array(x0, dtype=float, ndmin=1), t0
    path, chances, temperatures = [x], [None], [None]
    for _ in range(K - 1):
        candidate = x + np.random.uniform(-d, d, size=len(x))
        increase = np.asarray(f(candidate) - f(x)).item()
        chance = 1.0 if increase <= 0 else np.exp(-increase / t)
        if np.random.rand() < chance:
            x = candidate
        path.append(x)
        chances.append(chance)
        temperatures.append(t)
        t *= a
    return {**make_record(f, path, started), "A_k": chances, "t_k": temperatures}


if __name__ == "__main__":
    print(newton_descent(lambda p: (p[0] - 1) ** 2 + p[1] ** 4, [3, 2], K=20)["x_opt"])
