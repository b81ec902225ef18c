"""Write the example class: `python -m examples.make_class`. Its students are generated placeholders."""

from pathlib import Path

from tests import students as s

FOLDER = Path(__file__).parent / "class"
DAVIDON_AND_SECANT = {"davidon": s.davidon, "secant": s.secant}


def save(student, name, rows, encoding="utf-8", separator=",", mark="."):
    path = FOLDER / f"Student {student}" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".xlsx":
        s.save_workbook(path, rows)
    else:
        path.write_bytes(s.as_csv(rows, separator, mark).encode(encoding))


def main():
    save("A", "lab1.xlsx", s.sheet(1, s.blocks(1)))
    polish = s.Style(DAVIDON_AND_SECANT, language="pl", negates=True, digits=".4f")
    save("B", "lab1.csv", s.sheet(2, s.blocks(2, polish), "pl"), "cp1250", ";", ",")
    russian = s.Style(language="ru", bounded=s.fminbnd_by_trials, start=0.0, declares_start=False)
    save("C", "lab1.txt", s.sheet(3, s.blocks(3, russian), "ru"), "cp1251", "\t", ",")

    picks = s.choices(4, seed=0)
    two_faults = s.blocks(4, picks=[*picks[:2], (1.6, 0.1)])
    two_faults[0][8][2] = round(two_faults[0][8][2] + 0.01, 6)
    save("D", "lab1.xlsx", s.sheet(4, two_faults))
    save("E", "lab1.csv", s.sheet(5, s.blocks(5, s.Style({"secant": s.secant, "newton": s.newton_on_f}))))
    save("F", "lab1.csv", s.sheet(6, s.blocks(6, s.Style(DAVIDON_AND_SECANT))[:2]))
    save("G", "lab1.csv", s.sheet(7, s.blocks(8)))
    save(
        "H",
        "lab1.xlsx",
        s.sheet(9, s.blocks(9, s.Style({"secant": s.two_point_secant, "davidon": s.davidon}))),
    )


if __name__ == "__main__":
    main()
