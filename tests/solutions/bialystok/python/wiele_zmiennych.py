"""Zadania 2.1-2.3 i 3.1-3.2 (zestaw 16)."""

import numpy as np

DELTA_TAU = 0.05
GOLDSTEIN = (0.3, 0.7)


def wektor(v):
    return np.array(v, dtype=float).ravel()


def m_ekspansji2(f, x0, d, Delta_tau):
    x0, d = wektor(x0), wektor(d)

    def koniec(krok):
        t = 0.0
        while f(x0 + (t + krok) * d) < f(x0 + t * d):
            t, krok = t + krok, 2 * krok
        return t + krok

    return koniec(-Delta_tau), koniec(Delta_tau)


def m_Newtona2(f, fp, fd, x0, d, t0, m):
    x0, d = wektor(x0), wektor(d)
    m1, m2 = m
    f0, nachylenie = f(x0), wektor(fp(x0)) @ d
    if nachylenie == 0:
        return 0.0

    def test(t):
        """1: krok za długi, -1: za krótki, 0: dobry."""
        wartosc = f(x0 + t * d)
        if not wartosc <= f0 + m1 * t * nachylenie:
            return 1
        return -1 if wartosc < f0 + m2 * t * nachylenie else 0

    t = t0
    for _ in range(15):
        x = x0 + t * d
        druga = d @ np.asarray(fd(x)) @ d
        if not 0 < druga < np.inf:
            break
        t = t - wektor(fp(x)) @ d / druga
        if t != 0 and test(t) == 0:
            return t

    # Newton zawiódł, zostaje podwajanie i połowienie kroku
    krotki, dlugi, t = 0.0, None, -np.sign(nachylenie)
    for _ in range(80):
        wynik = test(t)
        if wynik == 0:
            return t
        if wynik > 0:
            dlugi = t
        else:
            krotki = t
        t = 2 * t if dlugi is None else (krotki + dlugi) / 2
    return krotki


def w_kierunku(f, fp, fd, x, d):
    t0, _ = m_ekspansji2(f, x, d, DELTA_TAU)
    return x + m_Newtona2(f, fp, fd, x, d, t0, GOLDSTEIN) * d


def zapisz(punkty, blad, x, fx, oszacowanie):
    punkty.append(x)
    blad.append(oszacowanie)
    print(f"{len(blad):3d}  x = {x}  f = {fx:.8f}  blad = {oszacowanie:.3e}")


def grad_sprz(f, fp, fd, x0, n):
    x = wektor(x0)
    g = wektor(fp(x))
    d = -g
    punkty, blad = [x], []
    for _ in range(n):
        if np.linalg.norm(g) > 1e-13:
            x = x - (d @ g) / (d @ np.asarray(fd(x)) @ d) * d
            g = wektor(fp(x))
            Hd = np.asarray(fd(x)) @ d
            d = -g + (g @ Hd) / (d @ Hd) * d
        zapisz(punkty, blad, x, f(x), np.linalg.norm(g))
    return np.array(punkty), np.array(blad)


def sprzezone(f, fp, fd, x0, n, gamma):
    x = wektor(x0)
    g = wektor(fp(x))
    d = -g
    punkty, blad = [x], []
    for _ in range(n):
        if np.linalg.norm(g) > 1e-13:
            x = w_kierunku(f, fp, fd, x, d)
            stary, g = g, wektor(fp(x))
            d = -g + gamma(g, stary) * d
        zapisz(punkty, blad, x, f(x), np.linalg.norm(g))
    return np.array(punkty), np.array(blad)


def FR(f, fp, fd, x0, n):
    return sprzezone(f, fp, fd, x0, n, lambda g, s: (g @ g) / (s @ s))


def PR(f, fp, fd, x0, n):
    return sprzezone(f, fp, fd, x0, n, lambda g, s: ((g - s) @ g) / (s @ s))


def Newton_Rn(f, fp, fd, x0, n):
    x = wektor(x0)
    punkty, blad = [x], []
    for _ in range(n):
        try:
            d = -np.linalg.solve(fd(x), wektor(fp(x)))
        except np.linalg.LinAlgError:
            d = -wektor(fp(x))
        x = w_kierunku(f, fp, fd, x, d)
        zapisz(punkty, blad, x, f(x), np.linalg.norm(fp(x)))
    return np.array(punkty), np.array(blad)


# Ograniczenia g(x) <= 0, ich gradienty (w wierszach) i hesjany.
def ogr(x):
    return np.array([x[0] + x[1] - 2, x[0] ** 2 - x[1]])


def ogr_grad(x):
    return np.array([[1, 1], [2 * x[0], -1]])


OGR_HES = np.array([[[0, 0], [0, 0]], [[2, 0], [0, 0]]])


def fun(met, f, x, ro, eta=None):
    x = wektor(x)
    g = ogr(x)
    if met == "p":
        return f(x) + 0.5 * np.sum(wektor(ro) * np.maximum(0, g + wektor(eta)) ** 2)
    if np.any(g >= 0):
        return np.inf
    return f(x) - ro * np.sum(np.log(-g))


def gradfun(met, fp, x, ro, eta=None):
    x = wektor(x)
    g = ogr(x)
    wagi = wektor(ro) * np.maximum(0, g + wektor(eta)) if met == "p" else -ro / g
    return wektor(fp(x)) + wagi @ ogr_grad(x)


def hesfun(met, fd, x, ro, eta=None):
    x = wektor(x)
    g, J = ogr(x), ogr_grad(x)
    if met == "p":
        s = np.maximum(0, g + wektor(eta))
        pierwsze, drugie = wektor(ro) * s, wektor(ro) * (s > 0)
    else:
        pierwsze, drugie = -ro / g, ro / g**2
    return np.asarray(fd(x)) + J.T @ np.diag(drugie) @ J + np.tensordot(pierwsze, OGR_HES, 1)


def podrzedna(met, f, fp, fd, x, ro, eta):
    """Minimum funkcji z karą metodą Newtona z dodatnio określonym hesjanem."""

    def fK(y):
        return fun(met, f, y, ro, eta)

    def gK(y):
        return gradfun(met, fp, y, ro, eta)

    def hK(y):
        return hesfun(met, fd, y, ro, eta)

    for _ in range(200):
        wartosci, V = np.linalg.eigh(hK(x))
        d = -V @ (V.T @ gK(x) / np.maximum(np.abs(wartosci), 1e-6))
        krok = m_Newtona2(fK, gK, hK, x, d, 0.0, GOLDSTEIN) * d
        if np.isinf(fK(x + 1.05 * krok)):  # za blisko brzegu
            krok = krok / 2
        x = x + krok
        if np.linalg.norm(krok) < 1e-12:
            break
    return x


def przesuw_kara(f, fp, fd, x, ro, eta, n_nad):
    x, eta = wektor(x), wektor(eta)
    punkty, blad = [x], []
    for _ in range(n_nad):
        x = podrzedna("p", f, fp, fd, x, ro, eta)
        zapisz(punkty, blad, x, f(x), np.linalg.norm(x - punkty[-1]))
        eta = np.maximum(0, eta + ogr(x))
    return np.array(punkty), np.array(blad)


def wewn_kara(f, fp, fd, x, ro, n_nad):
    x = wektor(x)
    punkty, blad = [x], []
    for _ in range(n_nad):
        x = podrzedna("w", f, fp, fd, x, ro, None)
        zapisz(punkty, blad, x, f(x), np.linalg.norm(x - punkty[-1]))
        ro = 0.2 * ro
        if blad[-1] < 1e-10:
            break
    return np.array(punkty), np.array(blad)
