"""Zadanie 1.1: minimalizacja funkcji jednej zmiennej."""

import math


def wypisz(k, x, fx, blad):
    print(f"{k:3d}  x = {x:.8f}  f = {fx:.8f}  blad = {blad:.3e}")


def m_ekspansji(f, t0, Delta_t):
    konce = []
    for krok in (-Delta_t, Delta_t):
        t = t0
        while f(t + krok) < f(t):
            t += krok
            krok *= 2
        konce.append(t + krok)
    return konce[0], konce[1]


def m_zloty_podzial(f, a, b, n):
    alfa = (math.sqrt(5) - 1) / 2
    lewy, prawy = b - alfa * (b - a), a + alfa * (b - a)
    f_lewy, f_prawy = f(lewy), f(prawy)
    blad = []
    for k in range(1, n + 1):
        if f_lewy <= f_prawy:
            b, prawy, f_prawy = prawy, lewy, f_lewy
            lewy = b - alfa * (b - a)
            f_lewy = f(lewy)
        else:
            a, lewy, f_lewy = lewy, prawy, f_prawy
            prawy = a + alfa * (b - a)
            f_prawy = f(prawy)
        blad.append(b - a)
        wypisz(k, (a + b) / 2, f((a + b) / 2), blad[-1])
    return blad


def m_int_kwad(f, a, b, n):
    """Pierwszy błąd to odległość wierzchołka od środka przedziału."""
    poprzedni = (a + b) / 2
    blad = []
    for k in range(1, n + 1):
        c, h = (a + b) / 2, (b - a) / 2
        fa, fc, fb = f(a), f(c), f(b)
        krzywizna = fa - 2 * fc + fb
        x = c + h * (fa - fb) / (2 * krzywizna) if krzywizna else c
        if x < c:
            a, b = min(a, x), c
        else:
            a, b = c, max(b, x)
        blad.append(abs(x - poprzedni))
        poprzedni = x
        wypisz(k, x, f(x), blad[-1])
    return blad


def m_Davidon(f, fp, a, b, n):
    blad = []
    x = a
    for k in range(1, n + 1):
        h = b - a
        if h > 0:
            # wielomian A s^3 + B s^2 + C s + f(a), gdzie s = (x - a) / h
            C = h * fp(a)
            A = C + h * fp(b) - 2 * (f(b) - f(a))
            B = f(b) - f(a) - A - C
            pierwiastek = math.sqrt(max(B * B - 3 * A * C, 0))
            if B > 0:
                x = a - h * C / (B + pierwiastek)
            elif A != 0:
                x = a + h * (pierwiastek - B) / (3 * A)
        if fp(x) < 0:
            a = x
        else:
            b = x
        blad.append(abs(fp(x)))
        wypisz(k, x, f(x), blad[-1])
    return blad


def m_siecznych(f, fp, a, b, n):
    pa, pb = fp(a), fp(b)
    blad = []
    for k in range(1, n + 1):
        x = b - pb * (b - a) / (pb - pa)
        px = fp(x)
        if px < 0:
            a, pa = x, px
        else:
            b, pb = x, px
        blad.append(abs(px))
        wypisz(k, x, f(x), blad[-1])
    return blad


def m_Newtona(f, fp, fd, x0, n):
    x = x0
    blad = []
    for k in range(1, n + 1):
        x = x - fp(x) / fd(x)
        blad.append(abs(fp(x)))
        wypisz(k, x, f(x), blad[-1])
    return blad
