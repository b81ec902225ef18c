"""Finite differences, Taylor polynomials and dual numbers."""

import numpy as np


def d1f(f, x, h=1e-6):
    rise = f(x + h) - f(x)
    return rise / h


def d2f(f, x, h=1e-6):
    return (f(x + 2 * h) - 2 * f(x + h) + f(x)) / h**2


def taylor_1(f, x, h):
    return f(x) + d1f(f, x) * (h - x)


def taylor_2(f, x, h):
    dx = h - x
    return f(x) + d1f(f, x) * dx + 0.5 * d2f(f, x) * dx**2


def diff_forward(f, x, h=1e-6):
    return (f(x + h) - f(x)) / h


def diff_backward(f, x, h=1e-6):
    return (f(x) - f(x - h)) / h


def diff_central(f, x, h=1e-6):
    return (f(x + h) - f(x - h)) / (2 * h)


def diff_complex(f, x, h=1e-6):
    return f(x + 1j * h).imag / h


class DualNumber:
    def __init__(self, val, eps=0):
        self.val = val
        self.eps = np.asarray(eps, dtype=float)

    def __add__(self, other):
        return DualNumber(self.val + other.val, self.eps + other.eps)

    def __sub__(self, other):
        return DualNumber(self.val - other.val, self.eps - other.eps)

    def __mul__(self, other):
        return DualNumber(self.val * other.val, self.eps * other.val + self.val * other.eps)

    def __pow__(self, k):
        return DualNumber(self.val**k, k * self.val ** (k - 1) * self.eps)

    def __repr__(self):
        return f"DualNumber({self.val}, {self.eps})"


def num_grad(f, x, h=1e-6):
    x = np.array(x, dtype=float, ndmin=1)
    return np.array([(f(x + e) - f(x - e)) / (2 * h) for e in h * np.eye(len(x))]).ravel()


def num_hessian(f, x, h=1e-3):
    x = np.array(x, dtype=float, ndmin=1)
    steps = h * np.eye(len(x))
    rows = [[f(x + u + v) - f(x + u - v) - f(x - u + v) + f(x - u - v) for v in steps] for u in steps]
    return np.reshape(rows, steps.shape) / (4 * h**2)
