import pytest

import modc
from modc.cli import main


@pytest.fixture(autouse=True, scope="session")
def private_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MODC_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        patch.delenv("COLUMNS", raising=False)  # readline sets it for pytest's workers
        yield


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def write(tmp_path):
    def write_file(text, name="model.mod"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    return write_file


@pytest.fixture
def run(write):
    return lambda text, **options: modc.run(write(text), **options)


@pytest.fixture
def last(run):
    return lambda text, **options: run(text, **options).steps[-1]


@pytest.fixture
def cli(capsys):
    """Call the command line, and get its exit status, output and error output."""

    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def failure(write, cli):
    """The message with which `modc run` fails on a text."""

    def message(text, *arguments, status=2):
        write(text)
        found, _, error = cli("run", "model.mod", *arguments)
        assert found == status, error
        return error

    return message
