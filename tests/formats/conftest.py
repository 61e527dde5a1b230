import pytest

from hrnplatform.formats.hints import Hints
from hrnplatform.formats.read import read
from hrnplatform.model.errors import InputError


class Files:
    """Writes files, given as {name: content}, into the working folder and reads them as one network."""

    def __init__(self, folder):
        self.folder = folder

    def write(self, files):
        for name, content in files.items():
            (self.folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return list(files)

    def read(self, files, **hints):
        return read(*self.write(files), hints=Hints(**{"name": "n", **hints}))

    def network(self, files, **hints):
        return self.read(files, **hints).network

    def notes(self, files, **hints):
        return "\n".join(self.read(files, **hints).notes)

    def problems(self, files, **hints):
        with pytest.raises(InputError) as caught:
            self.read(files, **hints)
        return list(caught.value.problems)


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Files(tmp_path)
