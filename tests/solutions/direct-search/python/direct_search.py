"""Minimisation without derivatives. Every method returns (x, f(x))."""

import numpy as np
from scipy.optimize import minimize_scalar

MAX_ITER = 10000


def line_search(f, x, direction, step):
    """Return the signed distance to the minimum along a unit direction."""
    found = minimize_scalar(lambda t: f(x + t * direction), bracket=(0, step), tol=1e-9)
    return found.x if found.fun < f(x) else 0.0


def descend(f, x, direction, step):
    return x + line_search(f, x, direction, step) * direction


def sweep(f, x, directions, step):
    moves = []
    for direction in directions:
        moves.append(line_search(f, x, direction, step))
        x = x + moves[-1] * direction
    return x, np.array(moves)


def unit(v):
    return v / np.linalg.norm(v)


def rotate(directions, moves):
    """Gram-Schmidt; directions without a move are kept and put last."""
    idle = np.abs(moves) <= 1e-8 * np.linalg.norm(moves)
    parts = (moves[:, None] * directions)[~idle]
    new = []
    for j in range(len(parts)):
        q = parts[j:].sum(axis=0)
        for u in new:
            q = q - (q @ u) * u
        new.append(unit(q))
    return np.array([*new, *directions[idle]])


def explore(f, x, step):
    value = f(x)
    for i in range(len(x)):
        for delta in (step, -step):
            probe = x.copy()
            probe[i] += delta
            probe_value = f(probe)
            if probe_value < value:
                x, value = probe, probe_value
                break
    return x, value


def hooke_jeeves(f, x0, step, tolerance):
    base = np.array(x0, dtype=float)
    f_base = f(base)
    while step >= tolerance:
        new, f_new = explore(f, base, step)
        if f_new >= f_base:
            step /= 2
        while f_new < f_base and np.abs(new - base).max() > step / 2:
            pattern = 2 * new - base
            base, f_base = new, f_new
            new, f_new = explore(f, pattern, step)
    return base, f_base


def rosenbrock(f, x0, step, tolerance):
    x = np.array(x0, dtype=float)
    fx, n = f(x), len(x)
    directions, steps, totals = np.eye(n), np.full(n, float(step)), np.zeros(n)
    for _ in range(MAX_ITER):
        failures = 0
        for j in range(n):
            trial = x + steps[j] * directions[j]
            f_trial = f(trial)
            if f_trial < fx:
                x, fx = trial, f_trial
                totals[j] += steps[j]
                steps[j] *= 3
            else:
                steps[j] *= -0.5
                failures += 1
        if failures == n and totals.any():
            directions = rotate(directions, totals)
            steps, totals = np.full(n, float(step)), np.zeros(n)
        elif np.abs(steps).max() < tolerance / 100:
            break
    return x, fx


def gauss_seidel(f, x0, step, tolerance):
    x = np.array(x0, dtype=float)
    for _ in range(MAX_ITER):
        x, shifts = sweep(f, x, np.eye(len(x)), step)
        if np.abs(shifts).max() < tolerance:
            break
    return x, f(x)


def davies_swann_campey(f, x0, step, tolerance):
    x = np.array(x0, dtype=float)
    basis = np.eye(len(x))
    for _ in range(MAX_ITER):
        x, moves = sweep(f, x, basis, step)
        if np.abs(moves).max() < tolerance:
            break
        basis = rotate(basis, moves)
    return x, f(x)


def powell_1(f, x0, step, tolerance):
    x = np.array(x0, dtype=float)
    directions = list(np.eye(len(x)))
    for _ in range(MAX_ITER):
        end, _moves = sweep(f, x, directions, step)
        if np.linalg.norm(end - x) < 0.1 * tolerance:
            return end, f(end)
        conjugate = unit(end - x)
        x = descend(f, end, conjugate, step)
        directions = [*directions[1:], conjugate]
    return x, f(x)


def powell_2(f, x0, step, tolerance):
    x = np.array(x0, dtype=float)
    directions, det = np.eye(len(x)), 1.0
    for _ in range(MAX_ITER):
        end, moves = sweep(f, x, directions, step)
        alpha = np.linalg.norm(end - x)
        if alpha < 0.1 * tolerance:
            return end, f(end)
        candidate = (end - x) / alpha
        x = descend(f, end, candidate, step)
        s = np.argmax(np.abs(moves))
        new_det = abs(moves[s]) * det / alpha
        if new_det >= 0.8:
            directions[s], det = candidate, new_det
    return x, f(x)


def zangwill(f, x0, step, tolerance):
    n = len(x0)
    axes, directions = np.eye(n), list(np.eye(n))
    x = descend(f, np.array(x0, dtype=float), directions[-1], step)
    failures = 0
    for k in range(MAX_ITER):
        axis = axes[k % n]
        move = line_search(f, x, axis, step)
        if abs(move) < tolerance:
            failures += 1
            if failures == n:
                break
            continue
        failures = 0
        start = x + move * axis
        end, _moves = sweep(f, start, directions, step)
        newest = unit(end - x)
        x = descend(f, end, newest, step)
        directions = [*directions[1:], newest]
    return x, f(x)


def nelder_mead(f, x0, step, tolerance):
    def vertex(point):
        return point, f(point)

    x0 = np.array(x0, dtype=float)
    simplex = [vertex(x0)] + [vertex(x0 + step * e) for e in np.eye(len(x0))]
    for _ in range(MAX_ITER):
        simplex.sort(key=lambda v: v[1])
        points = np.array([v[0] for v in simplex])
        if np.ptp(points, axis=0).max() < tolerance:
            break
        best, worst = points[0], points[-1]
        centre = points[:-1].mean(axis=0)
        reflected = vertex(2 * centre - worst)
        if reflected[1] < simplex[0][1]:
            expanded = vertex(centre + 2 * (centre - worst))
            simplex[-1] = expanded if expanded[1] < reflected[1] else reflected
        elif reflected[1] < simplex[-2][1]:
            simplex[-1] = reflected
        else:
            contracted = vertex(worst + 0.5 * (centre - worst))
            if contracted[1] < simplex[-1][1]:
                simplex[-1] = contracted
            else:
                simplex[1:] = [vertex((best + p) / 2) for p in points[1:]]
    return min(simplex, key=lambda v: v[1])
