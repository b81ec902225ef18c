"""Code as the files that people hand in: their layout, comments, encoding and litter."""

import json
import re

from tests.solutions.definitions import comment_mark, imports, language_of, uncommented

HEADINGS = {
    "en": ("Optimisation methods, laboratory work", "Homework: the functions from the task sheet"),
    "pl": ("Metody optymalizacji, ćwiczenia: rozwiązania zadań", "Sprawozdanie, część z funkcjami (źródła)"),
    "ru": ("Методы оптимизации, лабораторная работа", "Домашнее задание: функции из условия"),
}
REMARKS = {
    "en": ("main loop", "as in the lecture; don't touch", "TODO: tidy up (it works)", 'the "next" step'),
    "pl": ("pętla główna", "wzór z wykładu, błąd liczę niżej", "już działa, nie ruszać!", "kolejny krok"),
    "ru": ("основной цикл", "формула из лекции", "считаем погрешность (см. отчёт)", "следующий шаг"),
}
CODE_PAGES = {"en": "cp1250", "pl": "cp1250", "ru": "cp1251"}
STEMS = {
    "en": ("solution", "homework 2", "lab-3", "methods"),
    "pl": ("zadanie", "rozwiązania", "zad 1.1", "metody_optymalizacji"),
    "ru": ("lab", "решение", "лаба 2", "metody"),
}
FOLDERS = {
    "en": ("code/", "Optimisation lab/src/"),
    "pl": ("kod/", "Metody optymalizacji/ćwiczenie 2/"),
    "ru": ("код/", "Методы оптимизации/лаба 2/src/"),
}
PLOTS = {
    "python": (
        "import matplotlib.pyplot as plt\n\nxs = [i / 10 for i in range(-30, 31)]\n"
        "plt.plot(xs, [t**2 - 2 * t for t in xs])\nplt.grid(True)\nplt.show()\n"
    ),
    "r": 'curve(x^2 - 2 * x, -3, 3)\nabline(h = 0, col = "grey")\n',
    "matlab": "clear all; close all; clc\nxs = -3:0.1:3;\nfigure; plot(xs, xs.^2 - 2*xs); grid on\n",
}
LITTER = {
    "python": {"__pycache__/main.cpython-311.pyc": b"\xa7\r\r\n\0\0\0\0", ".idea/misc.xml": b"<project/>\n"},
    "r": {".Rhistory": b"getwd()\nrm(list = ls())\n", "lab.Rproj": b"Version: 1.0\n"},
    "matlab": {"matlab.mat": b"MATLAB 5.0 MAT-file\0\0\0\1IM", "Untitled.asv": b"function y = f(x\n"},
}
ANY_LITTER = {".DS_Store": b"\0\0\0\1Bud1\0", "Thumbs.db": b"\xd0\xcf\x11\xe0\0", "output.txt": b""}
LOOP = re.compile(r"^( *)(?=(?:for|while) )", re.M)


def one_file(rng, language, part, files, tongue):
    """The definitions alone, as a script, a notebook or a report."""
    cells = ["".join(f"{line}\n" for line in imports(files)), *(found.text for found in part.values())]
    cells = [cell for cell in cells if cell] + [PLOTS[language]] * (rng.random() < 0.3)
    stem, heading = rng.choice(STEMS[tongue]), rng.choice(HEADINGS[tongue])
    suffix = rng.choice((".py", ".py", ".py", ".ipynb") if language == "python" else (".R", ".R", ".Rmd"))
    if suffix == ".ipynb":
        return {stem + suffix: notebook(heading, cells)}
    if suffix == ".Rmd":
        chunks = "".join(f"\n```{{r}}\n{cell}```\n" for cell in cells)
        return {stem + suffix: f'---\ntitle: "{heading}"\n---\n{chunks}'}
    return {stem + suffix: "\n".join(cells)}


def notebook(heading, sources):
    code = {"cell_type": "code", "metadata": {}, "execution_count": None, "outputs": []}
    cells = [{"cell_type": "markdown", "metadata": {}, "source": [f"# {heading}"]}]
    cells += [code | {"source": source.splitlines(keepends=True)} for source in sources]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    book = {"cells": cells, "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 4}
    return json.dumps(book, ensure_ascii=False, indent=1)


def laid_out(rng, language, part, files, tongue, is_alone):
    if is_alone and rng.random() < 0.3:
        return files  # the whole term's work, other tasks included
    if language != "matlab":
        return one_file(rng, language, part, files, tongue)
    script = {rng.choice(("main.m", "skrypt.m", "test1.m")): PLOTS[language]} if rng.random() < 0.4 else {}
    return {found.file: found.text for found in part.values()} | script


def recommented(rng, name, text, tongue):
    mark = comment_mark(name)

    def remark(loop):
        return f"{loop[1]}{mark} {rng.choice(REMARKS[tongue])}\n{loop[1]}" if rng.random() < 0.5 else loop[1]

    return f"{mark} {rng.choice(HEADINGS[tongue])}\n" + LOOP.sub(remark, uncommented(name, text))


def handed_in(rng, parts, files):
    """The files of each style's part, and a line that says how they are saved."""
    tongue = rng.choice(("en", "pl", "pl", "ru"))
    has_own_comments = rng.random() < 0.7
    encodings = ("utf-8", "utf-8", CODE_PAGES[tongue]) if has_own_comments else ("utf-8",)
    encoding, newline = rng.choice(encodings), rng.choice(("\n", "\r\n"))
    has_tabs = rng.random() < 0.15
    folder = rng.choice(("", "", *FOLDERS[tongue]))

    def saved(name, text):
        if name.endswith((".ipynb", ".Rmd")):
            return text.replace("\n", newline).encode()
        if has_own_comments:
            text = recommented(rng, name, text, tongue)
        if name.endswith(".py") and encoding != "utf-8":
            text = f"# -*- coding: {encoding} -*-\n{text}"
        if has_tabs:
            text = re.sub(r"^(?:    )+", lambda indent: "\t" * (len(indent[0]) // 4), text, flags=re.M)
        return text.replace("\n", newline).encode(encoding)

    work = {}
    for style, part in parts.items():
        language = language_of(style)
        for name, text in laid_out(rng, language, part, files[style], tongue, len(parts) == 1).items():
            work[folder + ("more_" if folder + name in work else "") + name] = saved(name, text)
        litter = LITTER[language] | ANY_LITTER
        work |= {folder + name: content for name, content in litter.items() if rng.random() < 0.15}
    if rng.random() < 0.1:
        for path in list(work):
            above, slash, name = path.rpartition("/")
            work[f"__MACOSX/{above}{slash}._{name}"] = b"\0\5\x16\7\0\2\0\0Mac OS X"
    comments = tongue if has_own_comments else "the original"
    return work, f"{comments} comments, {encoding}, {newline!r}, in '{folder}'"
