import pytest

from spacy_nonlocal.cli import main


@pytest.fixture
def run(capsys):
    """Run the command line; give its exit status, standard output and standard error."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code or 0, *capsys.readouterr()

    return run
