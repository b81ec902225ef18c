"""Where py7zr puts what it unpacks: in numbered files, so that no name in the archive is ever a path."""

from pathlib import Path

from py7zr.io import Py7zIO, WriterFactory


class Numbered(WriterFactory):
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.paths: dict[str, Path] = {}

    def create(self, filename: str) -> Py7zIO:
        return _Appended(self.paths.setdefault(filename, self._folder / str(len(self.paths))))


class _Appended(Py7zIO):
    """It holds no file open, as an archive may have more members than a process may open."""

    def __init__(self, path: Path) -> None:
        self._path = path
        path.write_bytes(b"")

    def write(self, s: bytes | bytearray) -> int:
        with self._path.open("ab") as file:
            return file.write(s)

    def read(self, size: int | None = None) -> bytes:
        return b""

    def seek(self, offset: int, whence: int = 0) -> int:
        return 0

    def flush(self) -> None:
        pass

    def size(self) -> int:
        return self._path.stat().st_size
